/* Builds the tables of a finite-volume system, on the host. */
#pragma once

#include "host/mesh/cells.h"

/* For a system that is not a set of lines. */
enum { WHOLE_MESH = -1 };

enum { MAX_COLOURS = 256 };

/* A ghost cell: its indices in the grid, or the cell and the corner of a polygon's edge. */
typedef struct {
    int index[2];
} ghost_cell;

/* The tables of a system while they are built. The pointers in `system` are the host's. */
typedef struct {
    const problem *setup;
    arena *memory;
    int axis, depth; /* the lines' axis or WHOLE_MESH; the layers of ghost cells */
    int threads;
    double u_scale;
    volume_system system;
    ghost_cell *ghosts;
    int colours, colour_starts[MAX_COLOURS + 1]; /* among the runs of a system that is swept */
    size_t value_table_bytes, slope_table_bytes;
} system_layout;

/* Fills in all but the tables, from `setup` and `axis`. The count of ghosts is an upper bound. */
void size_system(system_layout *layout);

/* Makes room for what the functions below fill in, and clears the count of ghosts. */
bool allocate_layout(system_layout *layout, size_t edges);

/* Makes a face whose normal points to the right of the way from one corner to the other. */
volume_face face_between(const double from[2], const double to[2]);

/* These return false if memory runs out. Call one of the first two, and then the others in order. */
bool lay_out_structured(system_layout *layout);
bool lay_out_polygons(system_layout *layout);
bool find_pattern(system_layout *layout);
bool colour_runs(system_layout *layout);
bool tabulate_reconstructions(system_layout *layout);

/* These give a site's indices, shape and edges in the system's own axes. A line runs along the first. */
void locate_site(const system_layout *layout, int site, int index[2]);
void shape_of_site(const system_layout *layout, int i, int j, cell_shape *shape);
volume_face edge_of(const cell_shape *shape, int edge);

/* The default is the square of a cell's width, in the case's scales. */
double default_epsilon(const system_layout *layout, double width);

/* Gauss's points along each axis of a cell, for a source. */
int source_order(const problem *setup);

/* The bytes that a system takes, with its tables and its solver. */
double system_bytes(const system_layout *layout);
