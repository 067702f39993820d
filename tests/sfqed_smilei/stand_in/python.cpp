// As much of an embedded Python as the shim uses. The namelist's numbers are environment variables.
#include <cstdlib>
#include <cstring>

namespace {
char block[] = "", error[] = "";
char* raised = nullptr;
} // namespace

extern "C" {
int Py_IsInitialized() { return 1; }
char* PyImport_ImportModule(const char*) { return block; }
char* PyObject_GetAttrString(char*, const char* name) {
    char* value = std::strcmp(name, "Main") == 0 ? block : std::getenv(name);
    if (!value) raised = error;
    return value;
}
double PyFloat_AsDouble(char* value) { return std::atof(value); }
void Py_DecRef(char*) {}
char* PyErr_Occurred() { return raised; }
void PyErr_Clear() { raised = nullptr; }
}
