#include "parcel.hpp"

#include <algorithm>
#include <cstdint>

namespace sfqed::warpx {
namespace {

template <class T> using Contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class Body> auto with_type(const std::string& kind, const Body& body) {
    if (kind == "real") return body(double{});
    if (kind == "int") return body(int{});
    if (kind == "idcpu") return body(std::uint64_t{});
    throw py::value_error("kind must be 'real', 'int' or 'idcpu', not '" + kind + "'");
}

} // namespace

Parcel::Parcel(const std::vector<std::pair<py::object, py::object>>& pieces) {
    for (const auto& [arrays, selection] : pieces) {
        if (py::isinstance<py::slice>(selection)) {
            const auto first = selection.attr("start").cast<std::size_t>();
            const auto end = std::max(first, selection.attr("stop").cast<std::size_t>());
            pieces_.push_back({arrays, py::none(), nullptr, first, end - first, end});
        } else {
            const Contiguous<py::ssize_t> index(selection);
            const auto count = static_cast<std::size_t>(index.size());
            std::size_t least_size = 0;
            for (std::size_t i = 0; i < count; ++i) {
                if (index.data()[i] < 0) throw py::index_error("a particle's index is negative");
                least_size = std::max(least_size, static_cast<std::size_t>(index.data()[i]) + 1);
            }
            pieces_.push_back({arrays, index, index.data(), 0, count, least_size});
        }
        count_ += pieces_.back().count;
    }
}

std::vector<std::size_t> Parcel::ends() const {
    std::vector<std::size_t> ends;
    std::size_t end = 0;
    for (const Piece& piece : pieces_) ends.push_back(end += piece.count);
    return ends;
}

template <class T>
const std::vector<void*>& Parcel::addresses(const std::string& kind, int component) {
    std::vector<void*>& known = addresses_[{kind, component}];
    if (!known.empty()) return known;
    const py::str getter("get_" + kind + "_data"), interface_name("__array_interface__");
    const py::str data("data"), shape("shape");
    std::vector<void*> found;
    for (const Piece& piece : pieces_) {
        const py::object get = piece.arrays.attr(getter);
        const py::dict interface = (kind == "idcpu" ? get() : get(component)).attr(interface_name);
        if (found.empty() && py::dtype::from_args(interface["typestr"]).itemsize() != sizeof(T))
            throw py::type_error("the particles' " + kind + " data have an unexpected precision");
        if (py::tuple(interface[shape])[0].cast<std::size_t>() < piece.least_size)
            throw py::index_error("a particle's index is past the end of its tile");
        found.push_back(
            reinterpret_cast<void*>(py::tuple(interface[data])[0].cast<std::uintptr_t>()));
    }
    return known = found;
}

template <class T> py::array Parcel::read_as(const std::string& kind, int component) {
    const std::vector<void*>& sources = addresses<T>(kind, component);
    py::array_t<T> values(static_cast<py::ssize_t>(count_));
    T* out = values.mutable_data();
    for (std::size_t number = 0; number < pieces_.size(); ++number) {
        const Piece& piece = pieces_[number];
        const T* source = static_cast<const T*>(sources[number]);
        if (piece.index == nullptr)
            std::copy_n(source + piece.first, piece.count, out);
        else
            for (std::size_t i = 0; i < piece.count; ++i) out[i] = source[piece.index[i]];
        out += piece.count;
    }
    return std::move(values);
}

template <class T>
void Parcel::write_as(const std::string& kind, int component, const py::object& object) {
    const Contiguous<T> values(object);
    if (static_cast<std::size_t>(values.size()) != count_)
        throw py::value_error("there must be one value for each particle");
    const std::vector<void*>& targets = addresses<T>(kind, component);
    const T* in = values.data();
    for (std::size_t number = 0; number < pieces_.size(); ++number) {
        const Piece& piece = pieces_[number];
        T* target = static_cast<T*>(targets[number]);
        if (piece.index == nullptr)
            std::copy_n(in, piece.count, target + piece.first);
        else
            for (std::size_t i = 0; i < piece.count; ++i) target[piece.index[i]] = in[i];
        in += piece.count;
    }
}

py::array Parcel::read(const std::string& kind, int component) {
    return with_type(kind, [&](auto zero) { return read_as<decltype(zero)>(kind, component); });
}

void Parcel::write(const std::string& kind, int component, const py::object& values) {
    with_type(kind, [&](auto zero) { write_as<decltype(zero)>(kind, component, values); });
}

} // namespace sfqed::warpx
