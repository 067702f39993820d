#include <optional>

#include "arrays.hpp"
#include "engine/step.hpp"

namespace sfqed::bindings {
namespace {

struct Stepper {
    Evaluator evaluator;
    Execution execution;
    std::uint64_t seed;

    StepContext context(std::string_view species, py::handle step, double dt) const {
        return {evaluator, execution, seed, species, read_counter(step, "step"), dt};
    }
};

/// One member of each product, as an array.
template <class Out, class Product, class Member>
py::array_t<Out> gather(const std::vector<Product>& products, Member Product::* member) {
    py::array_t<Out> array(static_cast<py::ssize_t>(products.size()));
    Out* out = array.mutable_data();
    for (const Product& product : products) *out++ = static_cast<Out>(product.*member);
    return array;
}

template <class Product>
py::array_t<double> gather_vectors(const std::vector<Product>& products,
                                   Vector3 Product::* member) {
    const std::size_t count = products.size();
    py::array_t<double> array({std::size_t{3}, count});
    double* out = array.mutable_data();
    for (std::size_t i = 0; i < count; ++i) {
        out[i] = (products[i].*member).x;
        out[count + i] = (products[i].*member).y;
        out[2 * count + i] = (products[i].*member).z;
    }
    return array;
}

/// Reads what emission and decay share, after the momenta.
void read_rest(ArrayReader& reader, Particles& particles, py::handle E, py::handle B,
               py::handle ids, py::handle optical_depth) {
    particles.E = reader.rows<3>(E, "E", Access::read_or_same);
    particles.B = reader.rows<3>(B, "B", Access::read_or_same);
    particles.ids = reader.ids(ids);
    if (!optical_depth.is_none())
        particles.optical_depth = reader.column(optical_depth, "optical_depth", Access::update);
    particles.count = reader.count();
}

// Both steps call on_long_step(rate · dt) before they commit: a warning may be set to raise.
constexpr double long_step = 1;

py::tuple emit(const Stepper& stepper, py::handle p, py::handle E, py::handle B, double dt,
               py::handle ids, py::handle step, std::string_view species, py::handle history,
               py::handle optical_depth, py::handle weight, const EmissionControls& controls,
               py::handle on_long_step) {
    ArrayReader reader;
    Particles leptons;
    leptons.p = reader.rows<3>(p, "p", Access::update);
    read_rest(reader, leptons, E, B, ids, optical_depth);
    if (!history.is_none())
        leptons.history = reader.rows<history_size>(history, "history", Access::update);
    if (!weight.is_none()) leptons.weight = reader.column(weight, "weight", Access::read_or_same);
    const StepContext context = stepper.context(species, step, dt);

    std::optional<py::gil_scoped_release> released(std::in_place);
    EmissionPlan plan(context, leptons, controls);
    released.reset();
    if (plan.largest_depth > long_step) on_long_step(plan.largest_depth);
    const auto parent = gather<py::ssize_t>(plan.photons, &Photon::parent);
    const auto momentum = gather_vectors(plan.photons, &Photon::momentum);
    const auto parent_chi = gather<double>(plan.photons, &Photon::parent_chi);
    const auto weight_factor = gather<double>(plan.photons, &Photon::weight_factor);
    const auto photon_ids = gather<std::int64_t>(plan.photons, &Photon::id);
    released.emplace();
    const EmissionTally tally = plan.commit();
    released.reset();
    return py::make_tuple(parent, momentum, parent_chi, weight_factor, photon_ids, tally.events,
                          tally.photons, tally.photon_energy, tally.continuous_energy);
}

py::tuple decay(const Stepper& stepper, py::handle k, py::handle E, py::handle B, double dt,
                py::handle ids, py::handle step, std::string_view species, py::handle optical_depth,
                double bias, py::handle on_long_step) {
    ArrayReader reader;
    Particles photons;
    photons.p = reader.rows<3>(k, "k", Access::read);
    read_rest(reader, photons, E, B, ids, optical_depth);
    const StepContext context = stepper.context(species, step, dt);

    std::optional<py::gil_scoped_release> released(std::in_place);
    DecayPlan plan(context, photons, bias);
    released.reset();
    if (plan.largest_depth > long_step) on_long_step(plan.largest_depth);
    auto result = py::make_tuple(gather<py::ssize_t>(plan.pairs, &Pair::parent),
                                 gather_vectors(plan.pairs, &Pair::electron_momentum),
                                 gather_vectors(plan.pairs, &Pair::positron_momentum),
                                 gather<double>(plan.pairs, &Pair::parent_chi),
                                 gather<double>(plan.pairs, &Pair::weight_factor),
                                 gather<std::int64_t>(plan.pairs, &Pair::electron_id),
                                 gather<std::int64_t>(plan.pairs, &Pair::positron_id));
    released.emplace();
    plan.commit();
    released.reset();
    return result;
}

py::array_t<py::ssize_t> candidates(const Stepper& stepper, bool massless, double field_bound,
                                    double dt, py::handle ids, py::handle step,
                                    std::string_view species, double bias) {
    ArrayReader reader;
    const IdColumn column = reader.ids(ids);
    const StepContext context = stepper.context(species, step, dt);
    std::optional<py::gil_scoped_release> released(std::in_place);
    const auto found = find_candidates(context, massless ? Process::decay : Process::emission,
                                       reader.count(), column, field_bound, bias);
    released.reset();
    py::array_t<py::ssize_t> indices(static_cast<py::ssize_t>(found.size()));
    std::copy(found.begin(), found.end(), indices.mutable_data());
    return indices;
}

py::array_t<double> thinning_numbers(const Stepper& stepper, py::handle ids, py::handle step,
                                     std::string_view species) {
    ArrayReader reader;
    const IdColumn column = reader.ids(ids);
    py::array_t<double> numbers(static_cast<py::ssize_t>(reader.count()));
    draw_for_thinning(stepper.context(species, step, 0), reader.count(), column,
                      numbers.mutable_data());
    return numbers;
}

} // namespace

void bind_stepper(py::module_& module) {
    py::class_<EmissionControls>(module, "EmissionControls")
        .def(py::init([](bool recoil, double min_energy, double keep_share, double keep_share_below,
                         double continuous_below_chi, bool diffusion) {
            const EmissionControls controls{recoil,           min_energy,           keep_share,
                                            keep_share_below, continuous_below_chi, diffusion};
            controls.check();
            return controls;
        }));
    module.def("check_bias", [](double bias) { check("bias", domains::bias, bias); });

    py::class_<Stepper>(module, "Stepper")
        .def(py::init([](const Evaluator& evaluator, py::handle seed, int threads) {
            return Stepper{evaluator, Execution::choose(threads), read_counter(seed, "seed")};
        }))
        .def_property_readonly("threads",
                               [](const Stepper& self) { return self.execution.threads; })
        .def("emit", &emit)
        .def("decay", &decay)
        .def("candidates", &candidates)
        .def("thinning_numbers", &thinning_numbers);
}

} // namespace sfqed::bindings
