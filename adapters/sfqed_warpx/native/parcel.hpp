// Copies between NumPy arrays and particles that are spread over many of pyAMReX's tiles. In Python
// the calls for each tile and component would cost more than the physics.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace sfqed::warpx {

namespace py = pybind11;

/// Some particles of each of several tiles. It lasts until one of the tiles is resized.
class Parcel {
public:
    /// Each piece is a tile's struct of arrays, and a slice or an array of indices into it.
    explicit Parcel(const std::vector<std::pair<py::object, py::object>>& pieces);

    /// Where each piece ends in the arrays that `read` gives.
    std::vector<std::size_t> ends() const;

    /// `kind` is "real", "int" or "idcpu"; the last has only component 0.
    py::array read(const std::string& kind, int component);
    void write(const std::string& kind, int component, const py::object& values);

private:
    struct Piece {
        py::object arrays, index_owner;
        const py::ssize_t* index; ///< null for a slice
        std::size_t first, count;
        std::size_t least_size; ///< of an array that holds all of these particles
    };

    template <class T> const std::vector<void*>& addresses(const std::string& kind, int component);
    template <class T> py::array read_as(const std::string& kind, int component);
    template <class T> void write_as(const std::string& kind, int component, const py::object&);

    std::vector<Piece> pieces_;
    std::size_t count_ = 0;
    std::map<std::pair<std::string, int>, std::vector<void*>> addresses_;
};

} // namespace sfqed::warpx
