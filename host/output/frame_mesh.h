/* The polygons in a frame. */
#pragma once

#include "host/mesh/polygons.h"
#include "host/output/hdf5_file.h"

#define VERTICES_NAME "mesh/vertices"
#define POLYGONS_NAME "mesh/polygons"

/* XDMF's mixed topology lists, for each cell, the type 3, the number of its corners, and the corners. */
int topology_length(const polygon_mesh *mesh);

bool write_mesh(hid_t file, const polygon_mesh *mesh);

/* Returns NULL if the mesh is damaged or memory runs out. */
const polygon_mesh *read_mesh(hid_t file, arena *memory);
