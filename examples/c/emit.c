/* Electrons radiate in a magnetic field. They are kept as an array of structs, which sfqed reads
   and updates in place. Build it with: eval "cc emit.c $(sfqed config --cflags --libs) -lm" */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sfqed.h>

enum { electron_count = 10000, steps = 100 };

typedef struct {
    double p[3];
    int64_t id;
} Electron;

typedef struct {
    double k[3];
    int64_t parent;
} Photon;

static Electron electrons[electron_count];

static double square(const double v[3]) { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }

static double electron_energy(void) {
    double sum = 0;
    for (int i = 0; i < electron_count; ++i) sum += sqrt(1 + square(electrons[i].p));
    return sum;
}

static void require(sfqed_status status) {
    if (status == SFQED_OK) return;
    fprintf(stderr, "%s\n", sfqed_last_error());
    exit(EXIT_FAILURE);
}

/* Makes room for `count` photons, and points `out` at it. */
static Photon* make_room(Photon* photons, size_t count, sfqed_photons* out) {
    photons = realloc(photons, count * sizeof *photons);
    if (photons == NULL) abort();
    out->parent = sfqed_view(&photons->parent, count, sizeof *photons);
    for (int axis = 0; axis < 3; ++axis)
        out->momentum[axis] = sfqed_view(&photons->k[axis], count, sizeof *photons);
    return photons;
}

int main(void) {
    const double E[3] = {0, 0, 0}, B[3] = {0, 100, 0}, dt = 0.01;
    for (int i = 0; i < electron_count; ++i) electrons[i] = (Electron){{0, 0, 4000}, i};

    sfqed_settings settings = sfqed_default_settings();
    settings.wavelength = 0.8e-6;
    settings.seed = 1;
    sfqed_stepper* stepper;
    require(sfqed_create(&settings, &stepper));

    sfqed_particles leptons = sfqed_default_particles();
    leptons.species = "electrons";
    leptons.ids = sfqed_view(&electrons->id, electron_count, sizeof *electrons);
    for (int axis = 0; axis < 3; ++axis) {
        leptons.p[axis] = sfqed_view(&electrons->p[axis], electron_count, sizeof *electrons);
        leptons.E[axis] = sfqed_view(&E[axis], 1, 0); /* a stride of 0: the same for all */
        leptons.B[axis] = sfqed_view(&B[axis], 1, 0);
    }

    sfqed_photons out = sfqed_default_photons();
    Photon* photons = make_room(NULL, 16, &out);
    const double energy_before = electron_energy();
    double photon_energy = 0;
    size_t photon_count = 0;
    for (int step = 0; step < steps; ++step) {
        /* A PIC code would gather the fields and push here. */
        sfqed_status status = sfqed_emit(stepper, &leptons, dt, step, &out);
        if (status == SFQED_OUTPUT_TOO_SMALL) {
            photons = make_room(photons, 2 * out.count, &out);
            status = sfqed_emit(stepper, &leptons, dt, step, &out);
        }
        require(status);
        for (size_t i = 0; i < out.count; ++i) photon_energy += sqrt(square(photons[i].k));
        photon_count += out.count;
    }

    printf("photons: %zu\n", photon_count);
    printf("share of the energy in photons: %.12f\n", photon_energy / energy_before);
    printf("share of the energy in electrons: %.12f\n", electron_energy() / energy_before);
    free(photons);
    sfqed_destroy(stepper);
    return 0;
}
