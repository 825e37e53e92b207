#include "engines/points.h"

#include <algorithm>
#include <array>
#include <memory>
#include <random>
#include <tuple>
#include <vector>

#include <kdtree++/kdtree.hpp>

namespace {

struct point {
    using value_type = double;
    std::array<double, 3> at;
    size_t number;
    double operator[](size_t axis) const { return at[axis]; }
};

point point_at(const double *at, size_t number = 0) { return {{at[0], at[1], at[2]}, number}; }

std::vector<point> distinct_points(const double *points, size_t count, size_t *originals) {
    std::vector<point> all(count);
    for (size_t i = 0; i < count; i++)
        all[i] = point_at(points + 3 * i, i);
    std::sort(all.begin(), all.end(), [](const point &a, const point &b) {
        return std::tie(a.at[0], a.at[1], a.at[2], a.number) < std::tie(b.at[0], b.at[1], b.at[2], b.number);
    });
    size_t kept = 0;
    for (const point &next : all) {
        if (kept == 0 || next.at != all[kept - 1].at)
            all[kept++] = next;
        originals[next.number] = all[kept - 1].number;
    }
    all.resize(kept);
    return all;
}

struct forwarder {
    cw_point_visitor visit;
    void *context;
    void operator()(const point &found) const { visit(context, found.number); }
};

} // namespace

struct cw_point_tree {
    KDTree::KDTree<3, point> points;
};

cw_point_tree *cw_point_tree_open(const double *points, size_t count, size_t *originals) try {
    std::vector<point> distinct = distinct_points(points, count, originals);
    /* The library's own balancing fails on flat and straight input, where coordinates tie. Chance does not.
     */
    std::shuffle(distinct.begin(), distinct.end(), std::mt19937_64(count));
    auto tree = std::make_unique<cw_point_tree>();
    for (const point &next : distinct)
        tree->points.insert(next);
    return tree.release();
} catch (const std::bad_alloc &) {
    return nullptr;
}

void cw_point_tree_close(cw_point_tree **tree) {
    delete *tree;
    *tree = nullptr;
}

void cw_point_tree_search(const cw_point_tree *tree, const double centre[3], double reach,
                          cw_point_visitor visit, void *context) {
    tree->points.visit_within_range(point_at(centre), reach, forwarder{visit, context});
}
