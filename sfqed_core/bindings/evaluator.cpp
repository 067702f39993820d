#include "engine/evaluator.hpp"

#include <pybind11/stl.h>

#include <tuple>

#include "arrays.hpp"
#include "engine/coefficient_folder.hpp"

namespace sfqed::bindings {
namespace {

template <class> using Handle = py::handle;

/// Binds a function of columns. Python has broadcast them to one dimension; the last is `out`.
template <class... Columns>
auto elementwise(void (Evaluator::*method)(std::size_t, Columns...) const) {
    return [method](const Evaluator& evaluator, Handle<Columns>... arrays) {
        ArrayReader reader;
        const std::tuple<Columns...> columns{
            reader.column(arrays, "an argument", Access::read_or_same)...};
        const py::gil_scoped_release released;
        std::apply([&](auto... column) { (evaluator.*method)(reader.count(), column...); },
                   columns);
    };
}

Particles read_motion(ArrayReader& reader, py::handle p, py::handle E, py::handle B) {
    Particles particles;
    particles.p = reader.rows<3>(p, "p", Access::read_or_same);
    particles.E = reader.rows<3>(E, "E", Access::read_or_same);
    particles.B = reader.rows<3>(B, "B", Access::read_or_same);
    return particles;
}

/// Calls fill(column) on a new array with a value for each particle.
template <class Fill>
py::object per_particle(const ArrayReader& reader, Particles& particles, const Fill& fill) {
    particles.count = reader.count();
    py::array_t<double> out(static_cast<py::ssize_t>(particles.count));
    const Column column(out.data(), sizeof(double));
    {
        const py::gil_scoped_release released;
        fill(column);
    }
    return reader.has_arrays() ? py::object(out) : out[py::int_(0)];
}

py::object chi(const Evaluator& evaluator, py::handle p, py::handle E, py::handle B,
               bool massless) {
    ArrayReader reader;
    Particles particles = read_motion(reader, p, E, B);
    return per_particle(reader, particles,
                        [&](Column out) { evaluator.chi(particles, massless, out); });
}

py::object update_history(const Evaluator& evaluator, py::handle p, py::handle E, py::handle B,
                          double dt, py::handle history) {
    ArrayReader reader;
    Particles particles = read_motion(reader, p, E, B);
    particles.history = reader.rows<history_size>(history, "history", Access::update);
    return per_particle(reader, particles,
                        [&](Column out) { evaluator.update_history(particles, dt, out); });
}

} // namespace

void bind_evaluator(py::module_& module) {
    py::class_<Evaluator>(module, "Evaluator")
        .def(py::init([](double omega_r, int threads, std::optional<std::string> folder) {
            return Evaluator(omega_r, threads,
                             folder ? load_coefficient_folder(*folder)
                                    : CoefficientStore::builtin());
        }))
        .def_property_readonly("compton_time",
                               [](const Evaluator& self) { return self.scale().compton_time; })
        .def_property_readonly("threads",
                               [](const Evaluator& self) { return self.execution().threads; })
        .def_property_readonly("vector_path",
                               [](const Evaluator& self) { return self.execution().path_name(); })
        .def_property_readonly("coefficient_bytes", &Evaluator::coefficient_bytes)
        .def("chi", &chi)
        .def("update_history", &update_history)
        .def("photon_rate", elementwise(&Evaluator::photon_rate))
        .def("pair_rate", elementwise(&Evaluator::pair_rate))
        .def("photon_energy", elementwise(&Evaluator::photon_energy))
        .def("pair_energy", elementwise(&Evaluator::pair_energy))
        .def("photon_spectrum", elementwise(&Evaluator::photon_spectrum))
        .def("pair_spectrum", elementwise(&Evaluator::pair_spectrum))
        .def("radiated_power", elementwise(&Evaluator::radiated_power))
        .def("energy_diffusion", elementwise(&Evaluator::energy_diffusion))
        .def("lcfa_threshold", elementwise(&Evaluator::lcfa_threshold))
        .def("accepts_photon", elementwise(&Evaluator::accepts_photon));
}

} // namespace sfqed::bindings
