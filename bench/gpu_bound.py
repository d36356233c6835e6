#!/usr/bin/env python3
"""Prints what the 2D stage kernels cost by their machine code, and the bounds on their time that follow.

Needs nvcc and nvdisasm (in the toolkit, or PyPI's nvidia-cuda-nvdisasm). Nothing is run on a GPU.
"""

import argparse

from machine_code import count_kernels, find_nvdisasm

COMPONENTS = 4
REGISTERS_MOVED = (2 + 3 + 3) / 3  # by the stages of ssprk3, on average
FUNCTIONS = ["weno5_z", "weno6_theta"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nvdisasm", default=find_nvdisasm())
    parser.add_argument("--cores", type=int, default=10752, help="the defaults are those of an RTX A6000")
    parser.add_argument("--gigahertz", type=float, default=1.8)
    parser.add_argument("--gigabytes-per-second", type=float, default=768)
    parser.add_argument("--double-penalty", type=float, default=64)
    parser.add_argument("--kinds", action="store_true", help="also count the instructions of each kind")
    gpu = parser.parse_args()
    if not gpu.nvdisasm:
        parser.error("nvdisasm is missing; pip install nvidia-cuda-nvdisasm")

    rate = gpu.cores * gpu.gigahertz
    heads = ["Kernel", "Registers", "Issue slots", "Double-precision instructions", "Bytes"]
    heads += ["Issue bound, ns", "Double-precision bound, ns", "Memory bound, ns"]
    print("|", " | ".join(heads), "|")
    print("|---" * len(heads) + "|")
    for precision, size in (("double", 8), ("mixed", 8), ("single", 4)):
        kernels = count_kernels(precision, FUNCTIONS, gpu.nvdisasm) | count_kernels(
            precision, ["hllc"], gpu.nvdisasm
        )
        for function, kernel in kernels.items():
            counts = [kernel.issue_slots, kernel.counts["double"], REGISTERS_MOVED * COMPONENTS * size]
            rates = [rate, rate / gpu.double_penalty, gpu.gigabytes_per_second]
            bounds = [count / per_nanosecond for count, per_nanosecond in zip(counts, rates, strict=True)]
            cells = [f"`{function.replace('_', '-')}`, {precision}", str(kernel.registers)]
            cells += [f"{count:.0f}" for count in counts]
            cells += [f"**{bound:.3g}**" if bound == max(bounds) else f"{bound:.3g}" for bound in bounds]
            if gpu.kinds:
                cells.append(", ".join(f"{count:.0f} {kind}" for kind, count in kernel.counts.items()))
            print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
