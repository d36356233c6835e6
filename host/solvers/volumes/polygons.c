/* The sites, faces and cells of a mesh without rows. The cells are the first sites. */
#include "host/mesh/polygons.h"

#include "host/solvers/volumes/layout.h"

/* The first cell that has an edge makes its face, and the second completes it. */
static void add_edge(system_layout *layout, int cell, int corner, int *faces)
{
    const polygon_mesh *mesh = layout->setup->mesh;
    volume_system *system = &layout->system;
    volume_face *list = (volume_face *)system->face_list;
    int *entries = (int *)system->cell_faces;
    const int across = mesh->across[corner];
    if (across >= 0 && across < corner) {
        entries[corner] = entries[across] + 1;
        list[entries[corner] / 2].sites[1] = cell;
        return;
    }
    volume_face *face = &list[*faces];
    entries[corner] = 2 * (*faces)++;
    *face = face_between(mesh->vertices[mesh->corners[corner]],
                         mesh->vertices[mesh->corners[next_corner(mesh, cell, corner)]]);
    face->sites[0] = cell;
    if (across >= 0)
        return;
    face->sites[1] = system->cells + system->ghosts;
    layout->ghosts[system->ghosts] = (ghost_cell){{cell, corner}};
    ((volume_site *)system->site_list)[face->sites[1]] = (volume_site){cell, system->ghosts++};
}

/* With a constant in each cell, a source needs only the centre. */
bool lay_out_polygons(system_layout *layout)
{
    const polygon_mesh *mesh = layout->setup->mesh;
    volume_system *system = &layout->system;
    if (!allocate_layout(layout, (size_t)mesh->starts[mesh->cell_count]))
        return false;
    for (int cell = 0, faces = 0; cell < system->cells; cell++) {
        cell_shape shape;
        cell_point centre = {.weight = 1};
        shape_of_polygon(mesh, cell, &shape);
        ((volume_site *)system->site_list)[cell] = (volume_site){cell, -1};
        ((int *)system->state_indices)[cell] = cell;
        ((double *)system->volumes)[cell] = measure_cell(&shape, centre.place);
        ((int *)system->face_starts)[cell + 1] = mesh->starts[cell + 1];
        if (system->cell_points)
            ((cell_point *)system->points)[cell] = centre;
        for (int corner = mesh->starts[cell]; corner < mesh->starts[cell + 1]; corner++)
            add_edge(layout, cell, corner, &faces);
    }
    return true;
}
