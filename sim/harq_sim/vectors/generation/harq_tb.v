// Checks every .hex vector of this export against harq_model.v, and your design against them.
// In this folder, set one of the macros below to your module, and add its sources:
//
//     iverilog -o tb.vvp -DRATE_MATCHER=my_module harq_tb.v harq_model.v my_module.v && vvp tb.vvp
//
// Its ports are at YOUR DESIGN, below. If yours differ, wrap it in a module that has these.
// Only a design that was checked to the end gets PASS. A fault gives a non-zero exit code.
// Without a macro, or with a misspelt one, the vectors alone are checked:
//
//     iverilog -o tb.vvp harq_tb.v harq_model.v && vvp tb.vvp
`timescale 1ns / 1ns
`begin_keywords "1800-2005"  // for `final`, whichever language your own files are in
// verilator lint_off WIDTH
module harq_tb;
  `include "harq_cases.vh"

  localparam BIT = 1, SAMPLE = 2 * IQ_WIDTH, SOFT = SOFT_WIDTH;
  localparam PATIENCE = 200000;  // clocks without a beat
  localparam EOF = -1;

  // What each design takes and gives: the vector, the bits of a value, and the values in a beat.
`ifdef RATE_MATCHER
  `define HARQ_DESIGN `RATE_MATCHER
  localparam TAKES = "coded", IN_BITS = BIT, IN_GROUP = 3;
  localparam GIVES = "tx_collected", OUT_BITS = BIT, OUT_GROUP = 1;
`elsif MAPPER
  `define HARQ_DESIGN `MAPPER
  localparam TAKES = "tx_interleaved", IN_BITS = BIT, IN_GROUP = 1;
  localparam GIVES = "tx_samples", OUT_BITS = SAMPLE, OUT_GROUP = 1;
`elsif TRANSMITTER
  `define HARQ_DESIGN `TRANSMITTER
  localparam TAKES = "coded", IN_BITS = BIT, IN_GROUP = 3;
  localparam GIVES = "tx_samples", OUT_BITS = SAMPLE, OUT_GROUP = 1;
`elsif DEMAPPER
  `define HARQ_DESIGN `DEMAPPER
  localparam TAKES = "rx_samples", IN_BITS = SAMPLE, IN_GROUP = 1;
  localparam GIVES = "rx_interleaved", OUT_BITS = SOFT, OUT_GROUP = 1;
`elsif SOFT_BUFFER
  `define HARQ_DESIGN `SOFT_BUFFER
  localparam TAKES = "rx_collected", IN_BITS = SOFT, IN_GROUP = 1;
  localparam GIVES = "rx_buffer", OUT_BITS = SOFT, OUT_GROUP = 3;
`elsif RECEIVER
  `define HARQ_DESIGN `RECEIVER
  localparam TAKES = "rx_samples", IN_BITS = SAMPLE, IN_GROUP = 1;
  localparam GIVES = "rx_buffer", OUT_BITS = SOFT, OUT_GROUP = 3;
`else
  localparam TAKES = "nothing", IN_BITS = 1, IN_GROUP = 1;
  localparam GIVES = "nothing", OUT_BITS = 1, OUT_GROUP = 1;
`endif
  localparam HAS_DESIGN = GIVES != "nothing", HAS_BUFFER = GIVES == "rx_buffer";

  // Of two macros, only one design would be checked.
  localparam MACROS = 0
    `ifdef RATE_MATCHER + 1 `endif
    `ifdef MAPPER + 1 `endif
    `ifdef TRANSMITTER + 1 `endif
    `ifdef DEMAPPER + 1 `endif
    `ifdef SOFT_BUFFER + 1 `endif
    `ifdef RECEIVER + 1 `endif;

  // ---- YOUR DESIGN. A beat moves on a rising edge when valid and ready are both high. It takes a
  // descriptor and a block on sink, gives a block on source, and answers with the status 0.
  // The first value of a beat is in its lowest bits, and last marks the end of a block.

  reg clk = 0, rst = 1, descriptor_valid = 0, sink_valid = 0, sink_last = 0;
  reg [95:0] descriptor_data = 0;
  reg [IN_BITS*IN_GROUP-1:0] sink_data = 0;
  wire descriptor_ready, sink_ready, source_valid, source_last, status_valid;
  wire [OUT_BITS*OUT_GROUP-1:0] source_data;
  wire [1:0] status_data;

`ifdef HARQ_DESIGN
  `HARQ_DESIGN dut (
    .clk(clk), .rst(rst),
    .descriptor_valid(descriptor_valid), .descriptor_ready(descriptor_ready),
    .descriptor_data(descriptor_data),
    .sink_valid(sink_valid), .sink_ready(sink_ready), .sink_data(sink_data), .sink_last(sink_last),
    .source_valid(source_valid), .source_ready(1'b1), .source_data(source_data),
    .source_last(source_last),
    .status_valid(status_valid), .status_ready(1'b1), .status_data(status_data));
`endif

  harq_model #(IQ_WIDTH, SOFT_WIDTH, MAX_VALUES) model ();

  // ---- Reading and comparing vectors

  reg [8*128-1:0] folder;
  reg [8*160-1:0] path, due_path;
  reg [95:0] descriptor, allocate_command, read_command;
  reg [31:0] sum, due_sum;  // of the words of the descriptor and the noisy samples
  integer vector[0:MAX_VALUES-1], feed[0:MAX_VALUES-1], due[0:MAX_VALUES-1];
  integer number, n_feed, n_due, n_cases = 0, n_transmissions = 0;

  // The transmission's number goes into a file's name after its side, "tx" or "rx".
  // Fills `vector` with `count` values of `width` bits. Single bits come packed into words.
  task load(input [15:0] side, input [8*12-1:0] stage, input integer count, input integer width);
    integer file, first, i, j, each;
    reg [8*16-1:0] name;
    reg [71:0] word;
    begin
      if (side == 0) $sformat(path, "%0s/%0s.hex", folder, stage);
      else $sformat(path, "%0s/%0s%0d_%0s.hex", folder, side, number, stage);
      file = $fopen(path, "r");
      if (file == 0) $fatal(1, "FAIL: cannot open %0s; run this in the export's folder", path);
      first = $fgetc(file);
      if (first != "/") first = $ungetc(first, file);
      else while (first != "\n" && first != EOF) first = $fgetc(file);  // a comment
      each = width == BIT ? WORD_WIDTH : 1;
      for (i = 0; i < count; i = i + each) begin
        if ($fscanf(file, "%h", word) != 1) $fatal(1, "FAIL: %0s is too short", path);
        if (^word === 1'bx || word >> width * each != 0)
          $fatal(1, "FAIL: %0s: word %0d is not a word of %0d bits", path, i / each, width * each);
        if (width != BIT) vector[i] = word;
        else for (j = 0; j < each; j = j + 1)
          if (i + j < count) vector[i + j] = word[LSB_FIRST ? j : each - 1 - j];
          else if (word[LSB_FIRST ? j : each - 1 - j]) $fatal(1, "FAIL: %0s has 1 as padding", path);
      end
      if ($fscanf(file, "%h", word) == 1) $fatal(1, "FAIL: %0s is too long", path);
      $fclose(file);

      if (side == 0) name = stage;
      else $sformat(name, "%0s_%0s", side, stage);
      if (name == TAKES) for (n_feed = 0; n_feed < count; n_feed = n_feed + 1)
        feed[n_feed] = vector[n_feed];
      if (name == GIVES) for (n_due = 0; n_due < count; n_due = n_due + 1)
        due[n_due] = vector[n_due];
      if (name == GIVES) due_path = path;
    end
  endtask

  task load_descriptor(input [15:0] side, input [8*12-1:0] stage);
    begin
      load(side, stage, 3, 32);
      descriptor = {vector[2], vector[1], vector[0]};
    end
  endtask

  task give_to_model(input integer count);
    integer i;
    begin
      for (i = 0; i < count; i = i + 1) model.value[i] = vector[i];
      model.length = count;
    end
  endtask

  task compare(input [15:0] side, input [8*12-1:0] stage, input integer width);
    integer i, mask;
    begin
      load(side, stage, model.length, width);
      mask = (1 << width) - 1;
      for (i = 0; i < model.length; i = i + 1)
        if (vector[i] !== (model.value[i] & mask))
          $fatal(1, "FAIL: %0s: value %0d is %0h, but the model gives %0h",
                 path, i, vector[i], model.value[i] & mask);
    end
  endtask

  // ---- Driving the design

  task tick;
    begin #1 clk = 1; #5 clk = 0; end
  endtask

  // One descriptor, with `n_in` values into the design and `n_out` values out of it.
  task exchange(input [95:0] word, input integer n_in, input integer n_out);
    integer fed, got, idle, j;
    reg described, answered;
    begin
      fed = 0; got = 0; idle = 0; described = 0; answered = 0;
      while (!described || !answered || fed < n_in || got < n_out) begin
        descriptor_valid = !described;
        descriptor_data = word;
        sink_valid = fed < n_in;
        sink_last = fed + IN_GROUP == n_in;
        for (j = 0; j < IN_GROUP && sink_valid; j = j + 1)
          sink_data[j * IN_BITS +: IN_BITS] = feed[fed + j];
        #4 idle = idle + 1;
        if (^{descriptor_ready, sink_ready, source_valid, status_valid} === 1'bx)
          $fatal(1, "FAIL: %0s: a valid or a ready of the design is x or z", due_path);
        if (descriptor_valid && descriptor_ready) described = 1;
        if (sink_valid && sink_ready) begin fed = fed + IN_GROUP; idle = 0; end
        if (status_valid) begin
          if (status_data !== 0)
            $fatal(1, "FAIL: %0s: the design gives the status %0d", due_path, status_data);
          answered = 1;
        end
        if (source_valid) begin
          if (got == n_out) $fatal(1, "FAIL: %0s: the design gives too many values", due_path);
          for (j = 0; j < OUT_GROUP; j = j + 1)
            if (source_data[j * OUT_BITS +: OUT_BITS] !== due[got + j])
              $fatal(1, "FAIL: %0s: value %0d is %0h, but the design gives %0h",
                     due_path, got + j, due[got + j], source_data[j * OUT_BITS +: OUT_BITS]);
          got = got + OUT_GROUP;
          idle = 0;
          if (source_last !== (got == n_out))
            $fatal(1, "FAIL: %0s: last is wrong after %0d of %0d values", due_path, got, n_out);
        end
        if (idle > PATIENCE)
          $fatal(1, "FAIL: %0s: the design hangs after %0d values in and %0d out",
                 due_path, fed, got);
        tick;
      end
      descriptor_valid = 0;
      sink_valid = 0;
    end
  endtask

  // ---- The checks of each transmission that harq_cases.vh lists

  task check_block;
    begin
      load_descriptor("tx", "descriptor");
      model.describe(descriptor);
      load(0, "payload", model.tb_size, BIT);
      give_to_model(model.tb_size);
      model.attach_crc;
      compare(0, "crc", BIT);
      if (model.channel == model.HSDSCH || model.channel == model.GENERIC) model.scramble(0);
      if (model.channel != model.TDD) compare(0, "scrambled", BIT);
      model.turbo_encode;
      compare(0, "coded", BIT);

      load_descriptor(0, "read");
      read_command = descriptor;
      if (descriptor !== 96'd1 << 60) $fatal(1, "FAIL: %0s does not read process 0", path);
      load_descriptor(0, "allocate");
      allocate_command = descriptor;
      if (descriptor !== {44'h200, model.n_buffer[19:0], 32'h0})
        $fatal(1, "FAIL: %0s does not allocate %0d values to process 0", path, model.n_buffer);
      n_cases = n_cases + 1;
    end
  endtask

  task check_transmission;
    integer i;
    begin
      load_descriptor("tx", "descriptor");
      sum = vector[0] + vector[1] + vector[2];
      model.describe(descriptor);
      model.rate_match;
      compare("tx", "collected", BIT);
      if (model.channel == model.TDD) begin
        model.scramble(0);
        compare("tx", "scrambled", BIT);
      end
      model.interleave;
      compare("tx", "interleaved", BIT);
      model.rearrange;
      compare("tx", "channel", BIT);
      model.modulate;
      compare("tx", "samples", SAMPLE);

      load("rx", "samples", model.symbols, SAMPLE);
      for (i = 0; i < model.symbols; i = i + 1) sum = sum + vector[i];
      if (sum !== due_sum) $fatal(1, "FAIL: %0s, or the descriptor, has been altered", path);
      give_to_model(model.symbols);
      model.demap;
      compare("rx", "demapped", SOFT);
      model.undo_rearrangement;
      compare("rx", "interleaved", SOFT);
      model.deinterleave;
      if (model.channel == model.TDD) model.scramble(1);
      compare("rx", "collected", SOFT);
      model.combine;
      compare("rx", "buffer", SOFT);

      if (HAS_BUFFER) begin
        if (number == 1) exchange(allocate_command, 0, 0);
        exchange(descriptor, n_feed, 0);
        exchange(read_command, 0, n_due);
      end else if (HAS_DESIGN) exchange(descriptor, n_feed, n_due);
      n_transmissions = n_transmissions + 1;
    end
  endtask

  reg has_ended = 0;

  initial begin
    if (MACROS > 1) $fatal(1, "FAIL: %0d designs are set; check one in each run", MACROS);
    repeat (4) #4 tick;
    rst = 0;
    while (n_transmissions < TRANSMISSIONS) begin
      {folder, number, due_sum} = transmission(n_transmissions);
      if (number == 1) check_block;
      check_transmission;
    end
    if (HAS_DESIGN) repeat (100) begin
      #4 if (source_valid !== 0) $fatal(1, "FAIL: %0s: the design gives too many values", due_path);
      tick;
    end
    if (HAS_DESIGN) $write("PASS: the design and the model");
    else $write("No design is connected; the model");
    $display(" matched %0d transmissions of %0d cases", n_transmissions, n_cases);
    if (!HAS_DESIGN) begin
      $write("To check a design, set one of these macros to its module: RATE_MATCHER, MAPPER,");
      $display(" TRANSMITTER, DEMAPPER, SOFT_BUFFER, RECEIVER");
    end
    has_ended = 1;
    $finish;
  end

  // A design that calls $finish would otherwise end the run with the exit code 0.
  final if (!has_ended)
    $fatal(1, "FAIL: stopped after %0d of %0d transmissions", n_transmissions, TRANSMISSIONS);
endmodule
// verilator lint_on WIDTH
`end_keywords
