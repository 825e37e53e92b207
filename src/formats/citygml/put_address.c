/* Nests the flat members of an address as xAL 2.0 wants them. Addresses are short, so each part takes a pass
 * over the members. */
#include "formats/citygml/put_address.h"

#include "formats/citygml/put_layouts.h"

/* The parts of an address in the order of xAL, each with the names that CityJSON's versions have for it. */
typedef enum { COUNTRY, AREA, LOCALITY, NUMBER, SUFFIX, STREET, DISTRICT, POSTCODE, LINE } address_part;

static const struct {
    const char *element, *keys;
} address_parts[] = {
    [COUNTRY] = {"CountryName", "country Country countryName CountryName"},
    [AREA] = {"AdministrativeAreaName", "administrativeArea administrativeAreaName AdministrativeAreaName"},
    [LOCALITY] = {"LocalityName", "locality Locality localityName LocalityName"},
    [NUMBER] = {"ThoroughfareNumber", "thoroughfareNumber ThoroughfareNumber"},
    [SUFFIX] = {"ThoroughfareNumberSuffix", "thoroughfareNumberSuffix ThoroughfareNumberSuffix"},
    [STREET] = {"ThoroughfareName", "thoroughfareName ThoroughfareName"},
    [DISTRICT] = {"DependentLocalityName", "dependentLocalityName DependentLocalityName"},
    [POSTCODE] = {"PostalCodeNumber", "postcode Postcode postalCode PostalCode PostalCodeNumber"},
    [LINE] = {"AddressLine", "addressLine AddressLine"},
};

static address_part part_of(const cw_json *member) {
    address_part part = COUNTRY;
    while (part < LINE && !cw_gml_is_among(cw_json_key(member), address_parts[part].keys))
        part++;
    return part;
}

/* A part that xAL has no place for here is a line, with its name as the type. */
static void put_address_value(cw_xml_out *out, address_part part, const cw_json *key, const cw_json *value) {
    cw_span element = cw_span_of(address_parts[part].element);
    cw_xml_begin(out, "xAL", element);
    if (!cw_gml_is_among(key, address_parts[part].keys)) {
        cw_warn_about(out->warnings, "these parts of addresses became address lines", key->text);
        cw_xml_put_attribute(out, "Type", cw_xml_content(out, key));
    }
    cw_put_char(&out->text, '>');
    cw_xml_put_text(out, cw_xml_content(out, value));
    cw_xml_close(out, "xAL", element);
}

static void put_address_part(cw_xml_out *out, const cw_json *address, address_part part) {
    CW_JSON_EACH (member, address) {
        const cw_json *key = cw_json_key(member);
        if (!cw_json_is_given(member) || cw_json_is(key, "location") || part_of(member) != part)
            continue;
        if (!cw_json_is_array(member))
            put_address_value(out, part, key, member);
        CW_JSON_EACH (item, cw_json_is_array(member) ? member : NULL)
            put_address_value(out, part, key, item);
    }
}

/* Returns where the content starts. */
static size_t open_group(cw_xml_out *out, const char *element) {
    cw_xml_open(out, "xAL", cw_span_of(element));
    return out->text.count;
}

/* Takes the start tag back if nothing has followed it. */
static void close_group(cw_xml_out *out, const char *element, size_t content) {
    if (out->text.count == content && !out->text.failed)
        out->text.count -= strlen("<xAL:>") + strlen(element);
    else
        cw_xml_close(out, "xAL", cw_span_of(element));
}

static void put_group_of(cw_xml_out *out, const cw_json *address, const char *element, address_part first,
                         address_part last) {
    size_t content = open_group(out, element);
    for (address_part part = first; part <= last; part++)
        put_address_part(out, address, part);
    close_group(out, element, content);
}

void cw_gml_put_xal(cw_xml_out *out, const cw_json *address) {
    cw_put(&out->text, "<core:xalAddress><xAL:AddressDetails>");
    size_t country = open_group(out, "Country");
    put_address_part(out, address, LINE);
    put_address_part(out, address, COUNTRY);
    bool has_area = false;
    CW_JSON_EACH (member, address)
        has_area |= part_of(member) == AREA;
    size_t area = has_area ? open_group(out, "AdministrativeArea") : 0;
    put_address_part(out, address, AREA);

    size_t locality = open_group(out, "Locality");
    put_address_part(out, address, LOCALITY);
    put_group_of(out, address, "Thoroughfare", NUMBER, STREET);
    put_group_of(out, address, "DependentLocality", DISTRICT, DISTRICT);
    put_group_of(out, address, "PostalCode", POSTCODE, POSTCODE);
    close_group(out, "Locality", locality);

    if (has_area)
        close_group(out, "AdministrativeArea", area);
    close_group(out, "Country", country);
    cw_put(&out->text, "</xAL:AddressDetails></core:xalAddress>\n");
}
