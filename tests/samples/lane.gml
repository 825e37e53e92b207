<?xml version="1.0" encoding="UTF-8"?>
<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml"
  xmlns:b="http://www.opengis.net/citygml/building/2.0" xmlns:g="http://www.opengis.net/citygml/generics/2.0"
  xmlns:a="http://www.opengis.net/citygml/appearance/2.0" xmlns:x="http://www.w3.org/1999/xlink">
<gml:boundedBy><gml:Envelope srsName="urn:adv:crs:ETRS89_UTM32*DE_DHHN92_NH"/></gml:boundedBy>
<cityObjectMember><b:Building gml:id="tent">
  <g:stringAttribute name="street"><g:value>Mühlgasse</g:value></g:stringAttribute>
  <b:measuredHeight uom="m">3.5</b:measuredHeight>
  <b:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
    <gml:surfaceMember x:href="#roof"/>
    <gml:surfaceMember><gml:OrientableSurface orientation="-"><gml:baseSurface x:href="#yard"/></gml:OrientableSurface></gml:surfaceMember>
    <gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing>
      <gml:posList>0 0 0 4 0 0 0 0 3.5 0 0 0</gml:posList>
    </gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
    <gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing>
      <gml:coordinates>0,0,0 0,0,3.5 0,4,0 0,0,0</gml:coordinates>
    </gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
  </gml:CompositeSurface></gml:exterior></gml:Solid></b:lod2Solid>
  <b:boundedBy><b:RoofSurface><b:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember>
    <gml:Polygon gml:id="roof"><gml:exterior><gml:LinearRing gml:id="eaves">
      <gml:pos>4 0 0</gml:pos><gml:pos>0 4 0</gml:pos><gml:pos>0 0 3.5</gml:pos><gml:pos>4 0 0</gml:pos>
    </gml:LinearRing></gml:exterior></gml:Polygon>
  </gml:surfaceMember></gml:MultiSurface></b:lod2MultiSurface></b:RoofSurface></b:boundedBy>
</b:Building></cityObjectMember>
<cityObjectMember><g:GenericCityObject gml:id="plot">
  <g:lod2Geometry><gml:Polygon gml:id="yard"><gml:exterior><gml:LinearRing>
    <gml:posList srsDimension="3">0 0 0 4 0 0 0 4 0 0 0 0</gml:posList>
  </gml:LinearRing></gml:exterior></gml:Polygon></g:lod2Geometry>
  <g:lod3ImplicitRepresentation><ImplicitGeometry>
    <relativeGMLGeometry x:href="#roof"/>
    <referencePoint><gml:Point><gml:pos>9 9 0</gml:pos></gml:Point></referencePoint>
  </ImplicitGeometry></g:lod3ImplicitRepresentation>
</g:GenericCityObject></cityObjectMember>
<a:appearanceMember><a:Appearance><a:theme>day</a:theme>
  <a:surfaceDataMember><a:X3DMaterial><a:diffuseColor>0 1 0</a:diffuseColor><a:target>#yard</a:target></a:X3DMaterial></a:surfaceDataMember>
  <a:surfaceDataMember><a:ParameterizedTexture><a:imageURI>tiles.png</a:imageURI><a:target uri="#roof"><a:TexCoordList>
    <a:textureCoordinates ring="#eaves">0 0 1 0 0 1 0 0</a:textureCoordinates>
  </a:TexCoordList></a:target></a:ParameterizedTexture></a:surfaceDataMember>
</a:Appearance></a:appearanceMember>
</CityModel>
