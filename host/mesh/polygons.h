/* A mesh of polygons. */
#pragma once

#include "host/mesh/cells.h"

typedef struct polygon_mesh {
    int cell_count, vertex_count;
    double (*vertices)[2];
    int *starts;  /* [cell + 1]: where each cell begins in `corners` */
    int *corners; /* vertices, anticlockwise; each begins an edge */
    int *across;  /* for each edge: its twin in the neighbour, or -1 - its side */
} polygon_mesh;

/* Allocates a mesh with room for these counts. Returns NULL if memory runs out. */
polygon_mesh *allocate_mesh(arena *memory, int cells, int vertices, size_t corners);

/* Where the edge that begins at a corner ends. */
int next_corner(const polygon_mesh *mesh, int cell, int corner);

void shape_of_polygon(const polygon_mesh *mesh, int cell, cell_shape *shape);

/* Points, in an order that keeps most neighbours near each other. */
typedef struct {
    double place[2];
    unsigned long long key;
    int number;
} ranked_point;
void sort_by_locality(ranked_point *points, int count);

/* As problem_create(), but takes over the mesh of a case's file and its memory, even if it fails. */
ms_status complete_problem(const ms_case *description, const polygon_mesh *mesh, arena *memory,
                           problem **setup, ms_error *error);

/* As problem_create(), and reads the mesh file if there is one. */
ms_status open_problem(const ms_case *description, problem **created, ms_error *error);

/* Sets setup->mesh, if the case has polygons that are not from a file. */
ms_status make_mesh(problem *setup, ms_error *error);

ms_status make_voronoi(problem *setup, ms_error *error);
ms_status read_gmsh(const problem *setup, arena *memory, const polygon_mesh **mesh, ms_error *error);
