/* Which CPU paths this machine can run. The kernels themselves are called through ctypes,
 * which releases the GIL; this module only gives the library a name that Python can find. */
#include <Python.h>

static PyObject *paths(PyObject *module, PyObject *unused) {
#if defined(__x86_64__)
    int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vnni"))
        return Py_BuildValue("(sss)", "avx512", "avx2", "portable");
    if (avx2) return Py_BuildValue("(ss)", "avx2", "portable");
#elif defined(__aarch64__)
    return Py_BuildValue("(ss)", "neon", "portable");
#endif
    return Py_BuildValue("(s)", "portable");
}

static PyMethodDef methods[] = {
    {"paths", paths, METH_NOARGS, "The CPU paths that run here, fastest first."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_kernels", NULL, 0, methods};

PyMODINIT_FUNC PyInit__kernels(void) { return PyModuleDef_Init(&definition); }
