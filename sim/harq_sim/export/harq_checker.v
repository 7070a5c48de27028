// Plays one core's golden vectors with idles and back-pressure, and stops at the first fault.
// FILE holds the descriptors, then the input beats, the output beats and the statuses. A beat
// has `last` above its data.
module harq_checker #(
  parameter FILE = "",
  parameter DESCRIPTOR_BITS = 1, SINK_BITS = 1, SOURCE_BITS = 1, STATUS_BITS = 1,
  parameter DESCRIPTORS = 1, INPUTS = 1, OUTPUTS = 1, HANG_CLOCKS = 1
) (
  input  wire                       clk,
  input  wire                       rst,
  output reg                        descriptor_valid = 0,
  input  wire                       descriptor_ready,
  output reg  [DESCRIPTOR_BITS-1:0] descriptor_data = 0,
  output reg                        sink_valid = 0,
  input  wire                       sink_ready,
  output reg  [SINK_BITS-1:0]       sink_data = 0,
  output reg                        sink_last = 0,
  input  wire                       source_valid,
  output wire                       source_ready,
  input  wire [SOURCE_BITS-1:0]     source_data,
  input  wire                       source_last,
  input  wire                       status_valid,
  output wire                       status_ready,
  input  wire [STATUS_BITS-1:0]     status_data,
  output wire                       done
);
  localparam FIRST_INPUT = DESCRIPTORS;
  localparam FIRST_OUTPUT = FIRST_INPUT + INPUTS;
  localparam FIRST_STATUS = FIRST_OUTPUT + OUTPUTS;
  localparam QUIET_CLOCKS = 500;
  localparam WORD_BITS = DESCRIPTOR_BITS > STATUS_BITS ? DESCRIPTOR_BITS : STATUS_BITS;

  reg [WORD_BITS-1:0] words[0:FIRST_STATUS+DESCRIPTORS-1];
  initial $readmemh(FILE, words);

  integer descriptors = 0, inputs = 0, outputs = 0, statuses = 0, quiet = 0;
  reg [15:0] noise = 1;

  wire [SOURCE_BITS:0] beat = words[FIRST_OUTPUT+outputs][SOURCE_BITS:0];
  wire [STATUS_BITS-1:0] status = words[FIRST_STATUS+statuses][STATUS_BITS-1:0];
  wire complete = outputs == OUTPUTS && statuses == DESCRIPTORS;

  assign source_ready = noise[0] | noise[5];
  assign status_ready = noise[9];
  assign done = complete && quiet >= QUIET_CLOCKS;

  always @(posedge clk) if (!rst) begin
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    quiet <= quiet + 1;

    if (!descriptor_valid || descriptor_ready) begin
      descriptor_valid <= descriptors < DESCRIPTORS;
      if (descriptors < DESCRIPTORS) begin
        descriptor_data <= words[descriptors][DESCRIPTOR_BITS-1:0];
        descriptors <= descriptors + 1;
      end
    end
    if (!sink_valid || sink_ready) begin
      sink_valid <= 0;
      if (inputs < INPUTS && (noise[3] | noise[14])) begin
        sink_valid <= 1;
        {sink_last, sink_data} <= words[FIRST_INPUT+inputs][SINK_BITS:0];
        inputs <= inputs + 1;
      end
    end

    if (source_valid && source_ready) begin
      if (outputs == OUTPUTS) $fatal(1, "FAIL %m: one output beat too many");
      if ({source_last, source_data} !== beat)
        $fatal(1, "FAIL %m: output beat %0d is %h, not %h", outputs,
               {source_last, source_data}, beat);
      outputs <= outputs + 1;
      quiet <= 0;
    end
    if (status_valid && status_ready) begin
      if (statuses == DESCRIPTORS) $fatal(1, "FAIL %m: one status too many");
      if (status_data !== status)
        $fatal(1, "FAIL %m: status %0d is %h, not %h", statuses, status_data, status);
      statuses <= statuses + 1;
      quiet <= 0;
    end
    if (^{descriptor_ready, sink_ready, source_valid, status_valid} === 1'bx)
      $fatal(1, "FAIL %m: a handshake is X");
    if (!complete && quiet == HANG_CLOCKS)
      $fatal(1, "FAIL %m: hangs after %0d beats and %0d statuses", outputs, statuses);
  end
endmodule
