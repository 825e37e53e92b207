/* Whether text from a table without types is a number or a date, and how it is spelt. */
#pragma once

#include "base/text.h"

typedef enum {
    CW_NUMERAL_NONE,
    CW_NUMERAL_CODE,           /* 007, +4930: as a number it would lose its first characters */
    CW_NUMERAL_LONG,           /* more digits than a double, and so a spreadsheet, keeps */
    CW_NUMERAL_WHOLE,          /* -12 */
    CW_NUMERAL_POINT,          /* 1.5, 1e-5 */
    CW_NUMERAL_COMMA,          /* 1,5 */
    CW_NUMERAL_POINT_OR_GROUP, /* 1.500, which may mean 1500 */
    CW_NUMERAL_COMMA_OR_GROUP, /* 1,500 */
    CW_NUMERAL_GROUPED,        /* 1,500.5, 1.500.000, 1 500 */
} cw_numeral;

/* Kinds make sets. */
#define CW_NUMERAL_BIT(name) (1U << CW_NUMERAL_##name)

/* The text has no blanks around it. */
cw_numeral cw_numeral_of(cw_span text);

/* Appends a numeral without groups as JSON spells it, with the same digits. Its mark counts as decimal. */
void cw_put_numeral(cw_text *json, cw_span numeral);

/* Which of the forms of ISO 8601 a text has. */
typedef enum { CW_NO_MOMENT, CW_DATE, CW_TIME, CW_DATE_AND_TIME } cw_moment;

cw_moment cw_moment_of(cw_span text);
