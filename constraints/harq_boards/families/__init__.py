"""What differs between FPGA families: the PLL, the constraint file, and the tools' options."""
