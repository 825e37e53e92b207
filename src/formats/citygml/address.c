/* xAL nests the parts of an address in many ways, so each text is taken wherever it lies, and named after its
 * element. Version 3.0 has few elements for text, and there the element around one names it. */
#include "formats/citygml/address.h"

#include <ctype.h>

#include "formats/citygml/values.h"
#include "io/lines.h"

static bool find_key(cw_gml_member *member, const cw_gml_node *leaf, cw_span *key) {
    static const struct {
        const char *parent, *element, *key;
    } renamed[] = {
        {NULL, "CountryName", "country"},
        {NULL, "LocalityName", "locality"},
        {NULL, "AdministrativeAreaName", "administrativeArea"},
        {NULL, "PostalCodeNumber", "postcode"},
        {"ThoroughfareNumberFrom", "ThoroughfareNumber", "thoroughfareNumberFrom"},
        {"ThoroughfareNumberTo", "ThoroughfareNumber", "thoroughfareNumberTo"},
        {"PostCode", "Identifier", "postcode"},
        {"Thoroughfare", "NameElement", "thoroughfareName"},
        {"Thoroughfare", "Number", "thoroughfareNumber"},
    };
    for (size_t i = 0; i < CW_LENGTH(renamed); i++) {
        if (cw_gml_is(leaf, renamed[i].element) &&
            (!renamed[i].parent || cw_gml_is(leaf->parent, renamed[i].parent))) {
            *key = cw_span_of(renamed[i].key);
            return true;
        }
    }
    bool is_vague = cw_word_is(leaf->name->local, "NameElement Identifier Number");
    cw_span name = (is_vague ? leaf->parent : leaf)->name->local;
    char *copy = cw_arena_copy(&member->tree.arena, name.data, name.size + 1);
    CW_TRY(copy);
    copy[0] = (char)tolower((uint8_t)copy[0]);
    *key = (cw_span){copy, name.size};
    return true;
}

static bool add_texts(cw_gml_member *member, const cw_gml_node *holder) {
    CW_GML_EACH (child, holder) {
        cw_span text = cw_trim(cw_gml_text(child));
        cw_span key;
        if (text.size > 0)
            CW_TRY(find_key(member, child, &key) && cw_gml_add_text_field(member, key, text));
        else if (cw_gml_word_of(child) != CW_WORD_PARTS && cw_gml_word_of(child) != CW_WORD_BOUNDS)
            CW_TRY(add_texts(member, child));
    }
    return true;
}

bool cw_gml_put_address(cw_gml_member *member, const cw_gml_node *address, cw_text *json) {
    size_t first = member->fields.count;
    return add_texts(member, address) && cw_gml_put_fields(member, first, json);
}

bool cw_gml_add_address_field(cw_gml_member *member, const cw_gml_node *address) {
    size_t first = member->fields.count;
    return add_texts(member, address) && cw_gml_nest_fields(member, first, CW_SPAN("address"));
}
