#include "model/crs.h"
#include "support.h"

#define ESRI_FEET                                                                                            \
    "PROJCS[\"Plains (ft)\",GEOGCS[\"g\",DATUM[\"d\",SPHEROID[\"s\",6378137.0,298.25]],"                     \
    "UNIT[\"Degree\",0.0174532925199433],AUTHORITY[\"EPSG\",\"4269\"]],UNIT[\"Foot\",0.3048]]"

static const char *const spellings[][2] = {
    {"", ""},
    {" epsg:2154\n", "EPSG:2154"},
    {"2154", "EPSG:2154"},
    {"urn:ogc:def:crs:EPSG::2154", "EPSG:2154"},
    {"urn:x-ogc:def:crs:EPSG:6.6:2154", "EPSG:2154"},
    {"https://www.opengis.net/def/crs/EPSG/0/2154", "EPSG:2154"},
    {"http://www.opengis.net/gml/srs/epsg.xml#2154", "EPSG:2154"},
    {"urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"},
    {"http://www.opengis.net/def/crs/OGC/1.3/CRS84", "EPSG:4326"},
    {"CRS84", "EPSG:4326"},
    {"EPSG:28992+5709", "EPSG:7415"},
    {"urn:ogc:def:crs,crs:EPSG::28992,crs:EPSG::5709", "EPSG:7415"},
    {"https://www.opengis.net/def/crs-compound?1=https://www.opengis.net/def/crs/EPSG/0/2056"
     "&2=https://www.opengis.net/def/crs/EPSG/0/5709",
     "EPSG:2056+EPSG:5709"},
    {"EPSG:2056+5709", "EPSG:2056+EPSG:5709"},
    {"PROJCS[\"a]\",GEOGCS[\"g\",AUTHORITY[\"EPSG\",\"4171\"]],AUTHORITY[\"EPSG\",\"2154\"]]", "EPSG:2154"},
    {"COMPOUNDCRS[\"c\",\n PROJCRS[\"p\",ID[\"EPSG\",28992]],\n VERTCRS[\"v\",ID[\"EPSG\",5709]]]",
     "EPSG:7415"},
    {ESRI_FEET, ESRI_FEET},
    {"+proj=utm +zone=32", "+proj=utm +zone=32"},
    {"site", "site"},
    {"PROJCS[\"cut", "PROJCS[\"cut"},
};

START_TEST(one_system_has_one_spelling) {
    CW_AUTO cw_text text = {0};
    cw_crs_spell(cw_span_of(spellings[_i][0]), &text);
    ck_assert_str_eq(cw_text_string(&text), spellings[_i][1]);
}
END_TEST

static const struct {
    const char *spelling;
    bool geographic;
    double metres_per_unit;
} units[] = {
    {"EPSG:25832", false, 1},
    {"EPSG:7415", false, 1},
    {"EPSG:2056+EPSG:5709", false, 1},
    {"EPSG:4978", false, 1},
    {"EPSG:2263", false, 1200 / 3937.0},
    {"EPSG:2222", false, 0.3048},
    {"EPSG:4326", true, 0},
    {"EPSG:6697", true, 0},
    {"EPSG:4807", false, 0}, /* in grads */
    {"EPSG:1", false, 0},
    {ESRI_FEET, false, 0.3048},
    {"GEOGCS[\"g\",UNIT[\"Degree\",0.0174532925199433]]", true, 0},
    {"PROJCRS[\"p\",CS[Cartesian,2],AXIS[\"x\",east,LENGTHUNIT[\"mm\",0.001]]]", false, 0.001},
    {"PROJCS[\"p\",UNIT[\"u\",-1]]", false, 0},
};

START_TEST(units_are_known_or_zero) {
    cw_crs crs = cw_crs_describe(cw_span_of(units[_i].spelling));
    ck_assert_int_eq(crs.geographic, units[_i].geographic);
    ck_assert_double_eq_tol(crs.metres_per_unit, units[_i].metres_per_unit, 1e-12);
}
END_TEST

static const struct {
    const char *spelling;
    double metres_per_height;
} heights[] = {
    {"EPSG:2263", 0},
    {"EPSG:4979", 1},
    {"EPSG:2263+EPSG:5703", 1},
    {"EPSG:26918+EPSG:6360", 1200 / 3937.0},
    {"COMPD_CS[\"c\"," ESRI_FEET ",VERT_CS[\"v\",UNIT[\"metre\",1]]]", 1},
    {ESRI_FEET ",VERTCS[\"v\",UNIT[\"Centimeter\",0.01]]", 0.01},
};

START_TEST(heights_have_the_unit_of_the_vertical_part) {
    cw_crs crs = cw_crs_describe(cw_span_of(heights[_i].spelling));
    ck_assert_double_eq_tol(crs.metres_per_height, heights[_i].metres_per_height, 1e-12);
}
END_TEST

START_TEST(compound_systems_have_parts) {
    cw_crs crs = cw_crs_describe(CW_SPAN("EPSG:7415"));
    ck_assert(cw_span_is(crs.horizontal, "EPSG:28992") && cw_span_is(crs.vertical, "EPSG:5709"));
    ck_assert(cw_span_is(cw_crs_describe(CW_SPAN("EPSG:4979")).horizontal, "EPSG:4326"));
}
END_TEST

START_TEST(written_identifiers_read_back) {
    CW_AUTO cw_text url = {0}, urn = {0}, again = {0};
    ck_assert(cw_crs_put_url(CW_SPAN("EPSG:7415"), &url));
    cw_crs_spell(cw_text_span(&url), &again);
    ck_assert_str_eq(cw_text_string(&again), "EPSG:7415");
    ck_assert(!cw_crs_put_url(CW_SPAN(ESRI_FEET), &url));
    ck_assert(!cw_crs_put_url(CW_SPAN("EPSG:2056+EPSG:5709"), &url));

    const char *spelling = _i ? "EPSG:2056+EPSG:5709" : "EPSG:7415";
    again.count = 0;
    ck_assert(cw_crs_put_urn(cw_span_of(spelling), &urn));
    cw_crs_spell(cw_text_span(&urn), &again);
    ck_assert_str_eq(cw_text_string(&again), spelling);
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_loop_test(tests, one_system_has_one_spelling, 0, CW_LENGTH(spellings));
    tcase_add_loop_test(tests, units_are_known_or_zero, 0, CW_LENGTH(units));
    tcase_add_loop_test(tests, heights_have_the_unit_of_the_vertical_part, 0, CW_LENGTH(heights));
    tcase_add_test(tests, compound_systems_have_parts);
    tcase_add_loop_test(tests, written_identifiers_read_back, 0, 2);
}
