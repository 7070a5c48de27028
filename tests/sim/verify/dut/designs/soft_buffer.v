// An HS-DSCH soft buffer. A sum is written one clock after its position is read.
module my_soft_buffer (
  input clk, input rst,
  input descriptor_valid, output descriptor_ready,
  input [1:0] op, input [2:0] process, input new_data,
  input [15:0] tb_size, input [15:0] symbols, input [19:0] n_ir, input [1:0] modulation,
  input s, input [1:0] r, input r_max_4,
  input sink_valid, output sink_ready, input signed [7:0] sink_data,
  output reg source_valid, input source_ready, output reg [23:0] source_data, output reg source_last
);
  `include "matching.vh"

  localparam IDLE = 0, COMBINE = 1, READ = 2, CAPACITY = 259200;
  reg signed [7:0] memory [0:CAPACITY - 1];
  reg [17:0] bases [0:8];
  reg [15:0] block_sizes [0:7];
  reg [16:0] lengths [0:7];
  reg [7:0] filled;

  reg [1:0] state, stream;
  reg [17:0] starts [0:2];
  reg [17:0] address, pending_address;
  reg [16:0] length;
  reg [15:0] place, unread;
  reg signed [7:0] old, pending_sum;
  reg signed [8:0] sum;
  reg pending, keeps, flush;
  integer n;

  assign descriptor_ready = state == IDLE && !pending;
  assign sink_ready = state == COMBINE;

  task locate;
    begin
      starts[0] = bases[process];
      starts[1] = starts[0] + stored[0];
      starts[2] = starts[1] + stored[1];
    end
  endtask

  always @(posedge clk) begin
    if (source_ready) source_valid <= 0;
    if (pending) memory[pending_address] <= pending_sum;
    pending <= 0;
    case (state)
      IDLE: if (descriptor_valid && descriptor_ready) case (op)
        0: begin
          size_block(tb_size, n_ir);
          start_version(symbols[12:0], modulation, s, r, r_max_4);
          locate;
          length = stored[0] + stored[1] + stored[2];
          flush = new_data || !filled[process];
          flush = flush || block_sizes[process] != tb_size || lengths[process] != length;
          if (flush) for (n = 0; n < length; n = n + 1) memory[starts[0] + n] = 0;
          filled[process] <= 1;
          block_sizes[process] <= tb_size;
          lengths[process] <= length;
          state <= COMBINE;
        end
        1: begin
          size_block(block_sizes[process], {3'd0, lengths[process]});
          locate;
          unread <= n_sys;
          state <= READ;
        end
        default: begin
          bases[process + 4'd1] <= bases[process] + n_ir[17:0];
          filled <= filled & ~(8'hff << process);
        end
      endcase
      COMBINE: if (sink_valid) begin
        next_bit(stream, place);
        address = starts[stream] + place;
        old = pending && pending_address == address ? pending_sum : memory[address];
        sum = old + sink_data;
        pending_sum <= sum > 127 ? 127 : sum < -127 ? -127 : sum[7:0];
        {pending, pending_address} <= {1'b1, address};
        if (unsent == 0) state <= IDLE;
      end
      READ: if (!source_valid || source_ready) begin
        for (n = 0; n < 3; n = n + 1) begin
          first_stage(n[1:0], keeps);
          source_data[8 * n +: 8] <= keeps ? memory[starts[n]] : 8'd0;
          starts[n] = starts[n] + keeps;
        end
        {source_valid, source_last, unread} <= {1'b1, unread == 1, unread - 16'd1};
        if (unread == 1) state <= IDLE;
      end
    endcase
    if (rst) {state, pending, source_valid, source_last, filled, bases[0]} <= 0;
  end
endmodule
