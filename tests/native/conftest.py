from kernelkit import cpu_path as cpu_path
