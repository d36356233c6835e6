/* The shapes of cells, and integrals over them. */
#pragma once

#include "host/case/problem.h"

enum {
    MAX_CORNERS = 32,
    MAX_GAUSS_POINTS = 5,
    MAX_QUADRATURE_POINTS = MAX_CORNERS / 2 * MAX_GAUSS_POINTS * MAX_GAUSS_POINTS
};

/* A polygon, anticlockwise. Two corners make an interval, and one a point. */
typedef struct {
    int count;
    double corners[MAX_CORNERS][2];
} cell_shape;

/* Draws two numbers between -1 and 1, which depend only on the grid's seed and on (i, j). */
void draw_for_grid(const problem *setup, int i, int j, double pair[2]);

/* Moves a place into the domain along the periodic axes. */
void wrap_into_domain(const problem *setup, double place[2]);

/* Gives the perturbed vertex (i, j). Beyond a side the grid repeats if periodic, or else is mirrored. */
void structured_vertex(const problem *setup, int i, int j, double vertex[2]);
void structured_cell(const problem *setup, int i, int j, cell_shape *shape);

/* The n-th of the cells on which fields are given. */
void shape_of_cell(const problem *setup, size_t n, cell_shape *shape);

/* Gives the volume, which is negative for a polygon that runs clockwise, and the centroid. */
double measure_cell(const cell_shape *shape, double centre[2]);

/* Gauss's rule of `order` points along each axis, with weights that add up to 1. Returns how many points. */
int cell_quadrature(const cell_shape *shape, int order, cell_point *points);

/* Returns a coordinate of the n-th point at which fields are given. For polygons the axis is x or y. */
double point_coordinate(const problem *setup, int axis, int n);
