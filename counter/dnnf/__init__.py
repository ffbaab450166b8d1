"""Decision-DNNF: compiling, asking, and the engine `d2c`."""
