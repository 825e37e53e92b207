core_sources += files(
)

subdir('mesh')
subdir('complex')
subdir('ply')
subdir('off')
subdir('stl')
subdir('obj')
subdir('gdal')
subdir('geojson')
subdir('cityjson')
subdir('topojson')
