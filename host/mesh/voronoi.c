/* Voronoi cells of random points, smoothed by Lloyd's method. Each cell is the domain cut by the bisectors to
 * the points in the buckets around it. Unlike a convex hull, that needs no images of the points for the
 * sides, and takes constant time and memory for each cell. */
#include <math.h>
#include <string.h>

#include "host/mesh/polygons.h"

typedef struct {
    const problem *setup;
    int count, buckets[2];
    bool periodic[2];
    double lower[2], lengths[2];
    ranked_point *points;
    int *first_in, *next; /* the points of each bucket, as a list that ends with -1 */
} point_cloud;

/* Corners are measured from the cell's point. Edge n begins at corner n. It faces the point facing[n] or, if
 * that is negative, the side -1 - facing[n]. */
typedef struct {
    cell_shape shape;
    int facing[MAX_CORNERS];
} voronoi_cell;

static int bucket_along(const point_cloud *cloud, int axis, const double place[2])
{
    return (int)fmax(0, fmin((place[axis] - cloud->lower[axis]) / cloud->lengths[axis] * cloud->buckets[axis],
                             cloud->buckets[axis] - 1));
}

static void fill_buckets(const point_cloud *cloud)
{
    memset(cloud->first_in, -1, sizeof(int) * cloud->buckets[0] * cloud->buckets[1]);
    for (int n = 0; n < cloud->count; n++) {
        const double *place = cloud->points[n].place;
        int *first = &cloud->first_in[bucket_along(cloud, 0, place) +
                                      bucket_along(cloud, 1, place) * cloud->buckets[0]];
        cloud->next[n] = *first;
        *first = n;
    }
}

/* Keeps what is nearer to the origin than to `offset`. A cut adds one corner at most. */
static void cut_cell(voronoi_cell *cell, const double offset[2], int other)
{
    const int count = cell->shape.count;
    double beyond[MAX_CORNERS], farthest = 0;
    for (int n = 0; n < count; n++) {
        beyond[n] = (cell->shape.corners[n][0] - offset[0] / 2) * offset[0] +
                    (cell->shape.corners[n][1] - offset[1] / 2) * offset[1];
        farthest = beyond[n] > farthest ? beyond[n] : farthest;
    }
    if (farthest == 0 || count == MAX_CORNERS)
        return;
    const voronoi_cell old = *cell;
    int kept = 0;
    for (int n = 0; n < count && kept < MAX_CORNERS; n++) {
        const int next = n + 1 < count ? n + 1 : 0;
        if (beyond[n] <= 0) {
            memcpy(cell->shape.corners[kept], old.shape.corners[n], sizeof *old.shape.corners);
            cell->facing[kept++] = old.facing[n];
        }
        if ((beyond[n] <= 0) == (beyond[next] <= 0) || kept == MAX_CORNERS)
            continue;
        for (int axis = 0; axis < 2; axis++)
            cell->shape.corners[kept][axis] =
                old.shape.corners[n][axis] + beyond[n] / (beyond[n] - beyond[next]) *
                                                 (old.shape.corners[next][axis] - old.shape.corners[n][axis]);
        cell->facing[kept++] = beyond[n] <= 0 ? other : old.facing[n];
    }
    cell->shape.count = kept;
}

static void cut_by_bucket(const point_cloud *cloud, int own, const int bucket[2], voronoi_cell *cell)
{
    int inner[2];
    double shift[2];
    for (int axis = 0; axis < 2; axis++) {
        const int count = cloud->buckets[axis],
                  turns = bucket[axis] < 0 ? -((count - 1 - bucket[axis]) / count) : bucket[axis] / count;
        if (turns && !cloud->periodic[axis])
            return;
        inner[axis] = bucket[axis] - turns * count;
        shift[axis] = turns * cloud->lengths[axis] - cloud->points[own].place[axis];
    }
    for (int n = cloud->first_in[inner[0] + inner[1] * cloud->buckets[0]]; n >= 0; n = cloud->next[n])
        if (n != own)
            cut_cell(
                cell,
                (const double[2]){cloud->points[n].place[0] + shift[0], cloud->points[n].place[1] + shift[1]},
                n);
}

/* Along a periodic axis, a cell starts as the strip between the bisectors to its point's own images. */
static void start_cell(const point_cloud *cloud, int own, voronoi_cell *cell)
{
    static const int sides[] = {2, 1, 3, 0};
    cell->shape.count = 4;
    for (int n = 0; n < 4; n++) {
        for (int axis = 0; axis < 2; axis++)
            cell->shape.corners[n][axis] =
                (cloud->periodic[axis] ? -cloud->lengths[axis] / 2
                                       : cloud->lower[axis] - cloud->points[own].place[axis]) +
                cloud->lengths[axis] * (axis ? n >= 2 : n == 1 || n == 2);
        cell->facing[n] = cloud->periodic[sides[n] / 2] ? own : -1 - sides[n];
    }
}

/* Cuts the cell by one ring of buckets after another, until no remaining point can reach a corner. */
static void find_cell(const point_cloud *cloud, int own, voronoi_cell *cell)
{
    const double *place = cloud->points[own].place;
    const int middle[2] = {bucket_along(cloud, 0, place), bucket_along(cloud, 1, place)};
    double width = INFINITY;
    for (int axis = 0; axis < 2; axis++)
        width = fmin(width, cloud->buckets[axis] > 1 || cloud->periodic[axis]
                                ? cloud->lengths[axis] / cloud->buckets[axis]
                                : INFINITY);
    start_cell(cloud, own, cell);
    for (int ring = 0;; ring++) {
        for (int j = -ring; j <= ring; j++)
            for (int i = -ring; i <= ring; i += j == -ring || j == ring ? 1 : 2 * ring)
                cut_by_bucket(cloud, own, (const int[2]){middle[0] + i, middle[1] + j}, cell);
        double reach = 0;
        for (int n = 0; n < cell->shape.count; n++)
            reach = fmax(reach, cell->shape.corners[n][0] * cell->shape.corners[n][0] +
                                    cell->shape.corners[n][1] * cell->shape.corners[n][1]);
        if (ring > 0 && ring * width * ring * width >= 4 * reach)
            return;
    }
}

static void smooth_points(point_cloud *cloud, double (*centres)[2])
{
    fill_buckets(cloud);
    for (int n = 0; n < cloud->count; n++) {
        voronoi_cell cell;
        find_cell(cloud, n, &cell);
        measure_cell(&cell.shape, centres[n]);
    }
    for (int n = 0; n < cloud->count; n++) {
        for (int axis = 0; axis < 2; axis++)
            cloud->points[n].place[axis] += centres[n][axis];
        wrap_into_domain(cloud->setup, cloud->points[n].place);
    }
}

/* A corner reuses the vertex of an earlier neighbour, unless a periodic side lies between them. */
static int vertex_for(polygon_mesh *mesh, const voronoi_cell *cell, int own, int n, const double place[2],
                      double nearness)
{
    const int edges[2] = {n, n ? n - 1 : cell->shape.count - 1};
    for (int k = 0; k < 2; k++) {
        const int other = cell->facing[edges[k]];
        for (int edge = other >= 0 && other < own ? mesh->starts[other] : INT_MAX;
             other >= 0 && edge < mesh->starts[other + 1]; edge++) {
            const double *known = mesh->vertices[mesh->corners[edge]];
            if (fabs(known[0] - place[0]) + fabs(known[1] - place[1]) < nearness)
                return mesh->corners[edge];
        }
    }
    memcpy(mesh->vertices[mesh->vertex_count], place, sizeof *mesh->vertices);
    return mesh->vertex_count++;
}

/* Leaves in `across` what each edge faces. */
static void add_cell(const point_cloud *cloud, polygon_mesh *mesh, int own)
{
    voronoi_cell cell;
    find_cell(cloud, own, &cell);
    const double *point = cloud->points[own].place,
                 nearness = 1e-13 * (fabs(point[0]) + fabs(point[1]) + cloud->lengths[0] + cloud->lengths[1]);
    mesh->starts[own + 1] = mesh->starts[own] + cell.shape.count;
    for (int n = 0; n < cell.shape.count; n++) {
        const double place[2] = {point[0] + cell.shape.corners[n][0], point[1] + cell.shape.corners[n][1]};
        mesh->corners[mesh->starts[own] + n] = vertex_for(mesh, &cell, own, n, place, nearness);
        mesh->across[mesh->starts[own] + n] = cell.facing[n];
    }
}

/* Returns false unless each pair of neighbours shares exactly one edge, of nonzero length. */
static bool join_edges(polygon_mesh *mesh, int *facing)
{
    memcpy(facing, mesh->across, sizeof(int) * mesh->starts[mesh->cell_count]);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int edge = mesh->starts[cell]; edge < mesh->starts[cell + 1]; edge++) {
            const int other = facing[edge];
            int found = other < 0;
            for (int theirs = other < 0 ? 0 : mesh->starts[other];
                 other >= 0 && theirs < mesh->starts[other + 1]; theirs++)
                if (facing[theirs] == cell)
                    mesh->across[edge] = theirs, found++;
            if (found != 1 || mesh->corners[edge] == mesh->corners[next_corner(mesh, cell, edge)])
                return false;
        }
    return true;
}

static ms_status make_cells(problem *setup, point_cloud *cloud, arena *scratch, ms_error *error)
{
    const size_t count = (size_t)cloud->count,
                 corners = 6 * count + (size_t)4 * MAX_CORNERS; /* by Euler's formula */
    cloud->points = arena_allocate(scratch, count, sizeof *cloud->points);
    cloud->first_in = arena_allocate(scratch, (size_t)cloud->buckets[0] * cloud->buckets[1], sizeof(int));
    cloud->next = arena_allocate(scratch, count, sizeof(int));
    void *room = arena_allocate(scratch, corners, sizeof(int));
    polygon_mesh *mesh = allocate_mesh(&setup->mesh_memory, cloud->count, (int)corners, corners);
    if (!cloud->points || !cloud->first_in || !cloud->next || !room || !mesh)
        return OUT_OF_MEMORY(error);
    for (int n = 0; n < cloud->count; n++) {
        double *place = cloud->points[n].place;
        draw_for_grid(setup, cloud->points[n].number = n, 0, place);
        for (int axis = 0; axis < 2; axis++)
            place[axis] = setup->grid.middle[axis] + place[axis] * cloud->lengths[axis] / 2;
    }
    sort_by_locality(cloud->points, cloud->count);
    for (int step = 0; step < setup->smoothing; step++)
        smooth_points(cloud, room);
    sort_by_locality(cloud->points, cloud->count);
    fill_buckets(cloud);
    mesh->vertex_count = 0;
    int made = 0;
    for (; made < cloud->count && (size_t)mesh->starts[made] + MAX_CORNERS <= corners; made++)
        add_cell(cloud, mesh, made);
    if (made < cloud->count || !join_edges(mesh, room))
        return FAIL_AT(error, node_of(setup, "grid", "voronoi"),
                       "these polygons do not fit together; take more of them across a periodic domain, or "
                       "another seed");
    setup->mesh = mesh;
    return MS_OK;
}

ms_status make_voronoi(problem *setup, ms_error *error)
{
    const uniform_grid *grid = &setup->grid;
    point_cloud cloud = {.setup = setup, .count = setup->voronoi_cells};
    for (int axis = 0; axis < 2; axis++) {
        cloud.buckets[axis] = divide_up(2 * grid->cells[axis], 3);
        cloud.periodic[axis] = is_periodic(setup, axis);
        cloud.lengths[axis] = grid->width[axis] * grid->cells[axis];
        cloud.lower[axis] = grid->middle[axis] - cloud.lengths[axis] / 2;
    }
    arena scratch = {0};
    const ms_status status = make_cells(setup, &cloud, &scratch, error);
    arena_free(&scratch);
    return status;
}
