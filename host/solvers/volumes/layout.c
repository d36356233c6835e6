/* What all layouts share: their memory, their faces, and the pattern of their Jacobian. */
#include "host/solvers/volumes/layout.h"

#include "kernels/math/volumes/sites.h"

enum { MAX_BLOCKS = 64 };

bool allocate_layout(system_layout *layout, size_t edges)
{
    volume_system *system = &layout->system;
    arena *memory = layout->memory;
    const size_t cells = (size_t)system->cells, ghosts = (size_t)system->ghosts;
    system->ghosts = 0;
    return (layout->ghosts = arena_allocate(memory, ghosts, sizeof(ghost_cell))) &&
           (system->site_list = arena_allocate(memory, (size_t)system->sites, sizeof(volume_site))) &&
           (system->face_list = arena_allocate(memory, (size_t)system->faces, sizeof(volume_face))) &&
           (system->face_starts = arena_allocate(memory, cells + 1, sizeof(int))) &&
           (system->cell_faces = arena_allocate(memory, edges, sizeof(int))) &&
           (system->state_indices = arena_allocate(memory, cells, sizeof(int))) &&
           (system->volumes = arena_allocate(memory, cells, sizeof(double))) &&
           (system->points = arena_allocate(memory, cells * system->cell_points, sizeof(cell_point)));
}

volume_face face_between(const double from[2], const double to[2])
{
    cell_shape edge;
    cell_point points[FACE_POINTS];
    edge.count = 2;
    memcpy(edge.corners[0], from, sizeof *edge.corners);
    memcpy(edge.corners[1], to, sizeof *edge.corners);
    cell_quadrature(&edge, FACE_POINTS, points);
    const double size = measure_cell(&edge, (double[2]){0});
    volume_face face = {.size = size, .normal = {(to[1] - from[1]) / size, (from[0] - to[0]) / size}};
    for (int n = 0; n < FACE_POINTS; n++)
        memcpy(face.points[n], points[n].place, sizeof face.points[n]);
    return face;
}

static int reached_cell(const volume_system *system, int entry, int n)
{
    return system->site_list[reached_site(system, &system->face_list[system->cell_faces[entry] / 2], n)].cell;
}

static int place_among(const int *rising, int count, int value)
{
    int n = 0;
    while (n < count && rising[n] < value)
        n++;
    return n;
}

/* Lists the cells that one cell depends on, in rising order. Returns how many there are. */
static int list_columns(const volume_system *system, int cell, int *columns)
{
    int count = 0;
    for (int entry = system->face_starts[cell]; entry < system->face_starts[cell + 1]; entry++)
        for (int n = 0; n < system->reach; n++) {
            const int column = reached_cell(system, entry, n), place = place_among(columns, count, column);
            if (place < count && columns[place] == column)
                continue;
            memmove(columns + place + 1, columns + place, (size_t)(count++ - place) * sizeof *columns);
            columns[place] = column;
        }
    return count;
}

bool find_pattern(system_layout *layout)
{
    volume_system *system = &layout->system;
    if (!system->matrix.block)
        return true;
    for (volume_face *face = (volume_face *)system->face_list; face < system->face_list + system->faces;
         face++)
        for (int n = 0; n < system->reach; n++)
            face->near_ghosts |= system->site_list[reached_site(system, face, n)].ghost >= 0;
    if (system->swept)
        return true;
    int *starts = arena_allocate(layout->memory, (size_t)system->cells + 1, sizeof(int)),
        *diagonals = arena_allocate(layout->memory, (size_t)system->cells, sizeof(int));
    uint8_t *slots =
        arena_allocate(layout->memory, (size_t)system->face_starts[system->cells], (size_t)system->reach);
    if (!starts || !diagonals || !slots)
        return false;
    for (int cell = 0; cell < system->cells; cell++)
        starts[cell + 1] = starts[cell] + list_columns(system, cell, (int[MAX_BLOCKS]){0});
    int *columns = arena_allocate(layout->memory, (size_t)starts[system->cells], sizeof(int));
    if (!columns)
        return false;
#pragma omp parallel for num_threads(layout->threads)
    for (int cell = 0; cell < system->cells; cell++) {
        int *row = columns + starts[cell];
        const int count = list_columns(system, cell, row);
        diagonals[cell] = place_among(row, count, cell);
        for (int entry = system->face_starts[cell]; entry < system->face_starts[cell + 1]; entry++)
            for (int n = 0; n < system->reach; n++)
                slots[(size_t)entry * system->reach + n] =
                    (uint8_t)place_among(row, count, reached_cell(system, entry, n));
    }
    system->slots = slots;
    system->matrix.starts = starts;
    system->matrix.columns = columns;
    system->matrix.diagonals = diagonals;
    return true;
}

/* The least colour that no earlier neighbour has. */
static int choose_colour(const volume_system *system, const uint8_t *colours, int run)
{
    bool taken[MAX_COLOURS] = {0};
    const int end =
        (run + 1) * system->run_length < system->cells ? (run + 1) * system->run_length : system->cells;
    for (int entry = system->face_starts[(ptrdiff_t)run * system->run_length];
         entry < system->face_starts[end]; entry++) {
        const int other = reached_cell(system, entry, 1 - system->cell_faces[entry] % 2) / system->run_length;
        if (other < run)
            taken[colours[other]] = true;
    }
    int colour = 0;
    while (colour + 1 < MAX_COLOURS && taken[colour])
        colour++;
    return colour;
}

bool colour_runs(system_layout *layout)
{
    volume_system *system = &layout->system;
    if (!system->swept)
        return true;
    const int count = divide_up(system->cells, system->run_length);
    int *runs = arena_allocate(layout->memory, (size_t)count, sizeof *runs), listed = 0;
    uint8_t *colours = arena_allocate(layout->memory, (size_t)count, sizeof *colours);
    if (!(system->runs = runs) || !colours)
        return false;
    for (int run = 0; run < count; run++)
        colours[run] = (uint8_t)choose_colour(system, colours, run);
    for (; listed < count; layout->colour_starts[++layout->colours] = listed)
        for (int run = 0; run < count; run++)
            if (colours[run] == layout->colours)
                runs[listed++] = run;
    return true;
}
