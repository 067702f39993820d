/* A cell handler for πPIC 1.3 that runs sfqed's batch C interface on each cell's particles.
   pipic_collision.py compiles and loads it. πPIC's units are Gaussian. */
#include <sfqed.h>
#include <stdio.h>
#include <stdlib.h>

/* πPIC's particle. In a new one, `id` holds the type. */
typedef struct {
    double r[3], p[3], weight;
    uint64_t id;
} Particle;

/* Where πPIC keeps things in a cell's arrays of integers and doubles, and what we are given. */
enum { DIMENSIONS = 6, TYPE = 8, COUNT = 9, NEW_CAPACITY = 10, NEW_COUNT = 11 };
enum { BOX_MIN = 0, CELL_SIZE = 6, TIME_STEP = 12 };
enum { ELECTRON, POSITRON, PHOTON, STEP };
enum { BATCH = 128 };

static sfqed_stepper* stepper;
static double omega_r, mc, field_unit;

int start(double omega, double momentum_unit, double gauss, uint64_t seed, int recoil) {
    sfqed_settings settings = sfqed_default_settings();
    settings.omega_r = omega;
    settings.seed = seed;
    settings.recoil = recoil;
    settings.threads = 1; /* πPIC runs the cells in parallel */
    omega_r = omega, mc = momentum_unit, field_unit = gauss;
    sfqed_destroy(stepper);
    return sfqed_create(&settings, &stepper);
}

/* A handler has no way to report an error. */
static void require(sfqed_status status) {
    if (status == SFQED_OK) return;
    fprintf(stderr, "sfqed: %s\n", sfqed_last_error());
    exit(EXIT_FAILURE);
}

/* E and B, normalized, from the values at the cell's corners. */
static void gather(const int* cell, const double* box, const double* corners, const double* r,
                   double* fields) {
    for (int k = 0; k < 6; ++k) fields[k] = 0;
    for (int corner = 0; corner < 1 << cell[DIMENSIONS]; ++corner) {
        double share = 1 / field_unit;
        for (int axis = 0; axis < cell[DIMENSIONS]; ++axis) {
            const double t = (r[axis] - box[BOX_MIN + axis]) / box[CELL_SIZE + axis] - cell[axis];
            share *= corner >> axis & 1 ? t : 1 - t;
        }
        for (int k = 0; k < 6; ++k) fields[k] += share * corners[6 * corner + k];
    }
}

static void view_rows(sfqed_array* rows, double* first, size_t count, ptrdiff_t stride) {
    for (int k = 0; k < 3; ++k) rows[k] = sfqed_view(first + k, count, stride);
}

static Particle product(const Particle* parent, const double* p, int type) {
    Particle child = *parent;
    for (int k = 0; k < 3; ++k) child.p[k] = p[k] * mc;
    child.id = (uint64_t)type;
    return child;
}

static void run_batch(int* cell, const double* box, const double* corners, Particle* particles,
                      size_t count, Particle* born, const int* given) {
    double p[BATCH][3], fields[BATCH][6], made[BATCH][6];
    int64_t parent[BATCH];
    for (size_t i = 0; i < count; ++i) {
        for (int k = 0; k < 3; ++k) p[i][k] = particles[i].p[k] / mc;
        gather(cell, box, corners, particles[i].r, fields[i]);
    }
    sfqed_particles view = sfqed_default_particles(); /* πPIC's ids are distinct across types */
    view_rows(view.p, p[0], count, sizeof p[0]);
    view_rows(view.E, fields[0], count, sizeof fields[0]);
    view_rows(view.B, fields[0] + 3, count, sizeof fields[0]);
    view.ids = sfqed_view(&particles->id, count, sizeof *particles);

    const double dt = box[TIME_STEP] * omega_r;
    const size_t free_slots = (size_t)(cell[NEW_CAPACITY] - cell[NEW_COUNT]);
    const size_t room = free_slots < BATCH ? free_slots : BATCH;
    if (cell[TYPE] == given[PHOTON]) {
        sfqed_pairs pairs = sfqed_default_pairs();
        pairs.parent = sfqed_view(parent, room / 2, sizeof *parent);
        view_rows(pairs.electron_momentum, made[0], room / 2, sizeof made[0]);
        view_rows(pairs.positron_momentum, made[0] + 3, room / 2, sizeof made[0]);
        require(sfqed_decay(stepper, &view, dt, (uint64_t)given[STEP], &pairs));
        for (size_t i = 0; i < pairs.count; ++i) {
            Particle* photon = particles + parent[i];
            born[cell[NEW_COUNT]++] = product(photon, made[i], given[ELECTRON]);
            born[cell[NEW_COUNT]++] = product(photon, made[i] + 3, given[POSITRON]);
            photon->weight = 0; /* πPIC then removes it */
        }
    } else {
        sfqed_photons photons = sfqed_default_photons();
        photons.parent = sfqed_view(parent, room, sizeof *parent);
        view_rows(photons.momentum, made[0], room, sizeof made[0]);
        require(sfqed_emit(stepper, &view, dt, (uint64_t)given[STEP], &photons));
        for (size_t i = 0; i < photons.count; ++i) {
            Particle* lepton = particles + parent[i];
            born[cell[NEW_COUNT]++] = product(lepton, made[i], given[PHOTON]);
            for (int k = 0; k < 3; ++k) lepton->p[k] = p[parent[i]][k] * mc;
        }
    }
}

void handler(int* cell, double* box, double* corners, Particle* particles, Particle* born,
             double* unused, int* given) {
    (void)unused;
    for (int first = 0; first < cell[COUNT]; first += BATCH) {
        const int count = cell[COUNT] - first < BATCH ? cell[COUNT] - first : BATCH;
        run_batch(cell, box, corners, particles + first, (size_t)count, born, given);
    }
}
