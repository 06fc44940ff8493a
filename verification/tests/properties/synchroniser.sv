// A second name for its first stage. Reaching that under its own name would lose its power-up value.

wire [BITS-1:0] sampled = unsettled;
