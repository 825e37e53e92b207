/* Tells of what a member has that is not read as it stands. */
#include "formats/citygml/member.h"

#include <inttypes.h>
#include <stdio.h>

void cw_gml_member_free(cw_gml_member *member) {
    cw_gml_tree_free(&member->tree);
    cw_gml_tally_free(&member->passed_over);
    cw_gml_tally_free(&member->systems);
    cw_free(member->paints.items);
    cw_free(member->paints_by_id.slots);
    cw_free(member->fields.items);
    cw_free(member->numbers.items);
    cw_free(member->text.items);
}

bool cw_gml_pass_over(cw_gml_member *member, const cw_gml_node *node) {
    return cw_gml_tally_add(&member->passed_over, node->name->local, 1);
}

void cw_gml_tell(const cw_gml_member *member, cw_warnings *where, const char *message,
                 const cw_gml_node *node) {
    enum { LONGEST_PLACE = 200 };
    char place[LONGEST_PLACE];
    uint64_t line = member->tree.line + node->line;
    (void)snprintf(place, sizeof place, "%.*s:%" PRIu64, CW_SHOW(member->import->source.name), line);
    cw_warn(where, message, 1, line, cw_span_of(place));
}
