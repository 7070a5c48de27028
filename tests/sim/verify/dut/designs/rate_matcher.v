// An HS-DSCH rate matcher. It stores what the first stage keeps, and sends through a FIFO.
module my_rate_matcher (
  input clk, input rst,
  input descriptor_valid, output descriptor_ready,
  input [15:0] tb_size, input [15:0] symbols, input [19:0] n_ir, input [1:0] modulation,
  input s, input [1:0] r, input r_max_4,
  input sink_valid, output sink_ready, input [2:0] sink_data, input sink_last,
  output source_valid, input source_ready, output source_data, output source_last
);
  `include "matching.vh"

  localparam IDLE = 0, LOAD = 1, SEND = 2, LONGEST = 42264, DEPTH = 10;
  reg [1:0] state, stream;
  reg buffer [0:3 * LONGEST - 1];
  reg [15:0] filled [0:2];
  reg [15:0] place;
  reg keeps;
  integer n;

  reg [1:0] fifo [0:2 ** DEPTH - 1];
  reg [DEPTH:0] head, tail;
  wire [DEPTH:0] level = head - tail;
  wire full = level[DEPTH];

  assign descriptor_ready = state == IDLE;
  assign sink_ready = state == LOAD;
  assign source_valid = level != 0;
  assign {source_last, source_data} = source_valid ? fifo[tail[DEPTH-1:0]] : 2'd0;

  always @(posedge clk) begin
    if (source_valid && source_ready) tail <= tail + 1;
    case (state)
      IDLE: if (descriptor_valid) begin
        size_block(tb_size, n_ir);
        start_version(symbols[12:0], modulation, s, r, r_max_4);
        for (n = 0; n < 3; n = n + 1) filled[n] = 0;
        state <= LOAD;
      end
      LOAD: begin
        if (sink_valid) for (n = 0; n < 3; n = n + 1) begin
          first_stage(n[1:0], keeps);
          if (keeps) buffer[n * LONGEST + filled[n]] = sink_data[n];
          filled[n] = filled[n] + keeps;
        end
        if (sink_valid && sink_last) state <= SEND;
      end
      SEND: if (!full) begin
        next_bit(stream, place);
        fifo[head[DEPTH-1:0]] <= {unsent == 0, buffer[stream * LONGEST + place]};
        head <= head + 1;
        if (unsent == 0) state <= IDLE;
      end
    endcase
    if (rst) {state, head, tail} <= 0;
  end
endmodule
