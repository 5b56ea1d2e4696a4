// Gathers a subblock, and weighs its factors one a clock.
module ep_factors (
    input logic clk,
    input logic first,
    input logic [2*fx::word(formats::EP_WEIGHTED_MEAN)-1:0] weighted_mean,
    input logic [fx::word(formats::EP_PRECISION)-1:0] precision,
    input logic [ep_sizes::BITS_PER_BEAT*fx::word(formats::EP_PRIOR)-1:0] beat_priors,
    // At T_STEP, for the whole subblock.
    output logic [ep_sizes::BITS*fx::word(formats::EP_PRIOR)-1:0] all_priors,
    // At T_CONDITIONAL, for each factor.
    output logic [ep_sizes::LABELS*ep_sizes::W-1:0] conditionals,
    output logic [ep_sizes::FACTOR_BITS*ep_sizes::W-1:0] priors,
    output logic [ep_sizes::W-1:0] total,
    output logic [ep_sizes::PATTERNS-1:0] patterns
);
  import formats::*;
  import ep_sizes::*;
  localparam integer BW = 2 * fx::word(EP_WEIGHTED_MEAN);
  localparam integer PW = fx::word(EP_PRECISION);
  localparam integer MW = BW + PW;
  localparam integer LW = fx::word(EP_PRIOR);
  localparam integer GW = FACTOR_BITS * LW;
  localparam integer XW = fx::word(EP_POINT);
  localparam integer CORRELATION = fx::total(fx::product(EP_POINT, EP_WEIGHTED_MEAN), 2);
  localparam integer ENERGY = fx::product(EP_POINT, EP_PRECISION);

  logic [GATHER*MW-1:0] arriving_messages;
  logic [GATHER*BITS_PER_BEAT*LW-1:0] arriving_priors;
  logic [SLOTS*MW-1:0] messages;
  logic first_for_steps, gathered;
  delay #(1, T_STEP - 3) u_first_for_steps (clk, first, first_for_steps);
  delay #(1, 2) u_gathered (clk, first_for_steps, gathered);
  always_ff @(posedge clk) begin
    arriving_messages <= {precision, weighted_mean, arriving_messages[GATHER*MW-1:MW]};
    arriving_priors <= {beat_priors, arriving_priors[GATHER*BITS_PER_BEAT*LW-1:BITS_PER_BEAT*LW]};
    if (gathered) {messages, all_priors} <=
        {arriving_messages[0+:SLOTS*MW], arriving_priors[0+:BITS*LW]};
  end

  logic [SLOT_W-1:0] slot;
  logic [GROUP_W-1:0] group;
  logic [PATTERNS-1:0] step_patterns;
  logic [RUN-1:0] unused_run;
  logic set, unused_valid;
  ep_steps u_steps (
      clk, first_for_steps, unused_valid, slot, set, group, step_patterns, unused_run);
  delay #(PATTERNS, T_CONDITIONAL - T_STEP) u_patterns (clk, step_patterns, patterns);

  wire [MW-1:0] message_of[1<<SLOT_W];
  wire [GW-1:0] priors_of[1<<GROUP_W];
  for (genvar i = 0; i < 1 << SLOT_W; i++) begin : g_slot
    assign message_of[i] = messages[i%SLOTS*MW+:MW];
  end
  for (genvar i = 0; i < 1 << GROUP_W; i++) begin : g_group
    assign priors_of[i] = all_priors[INDEX_BITS*LW+i%GROUPS*GW+:GW];
  end

  logic [BW-1:0] b;
  logic [PW-1:0] p;
  logic [GW-1:0] group_priors, late_priors;
  always_ff @(posedge clk) {p, b, group_priors} <= {message_of[slot], priors_of[group]};
  wire unused = ^{arriving_priors, set};

  logic [LABELS*fx::word(EP_METRIC)-1:0] metrics;
  for (genvar label = 0; label < LABELS; label++) begin : g_label
    localparam integer OTHER = (SETS - 1) * LABELS + label;
    logic [2*XW-1:0] point;
    logic [XW-1:0] energy;
    logic [fx::word(CORRELATION)-1:0] correlation;
    logic [fx::word(ENERGY)-1:0] penalty, late_penalty;
    always_ff @(posedge clk) begin
      point <= set ? {ep_config::IMAGINARY[OTHER*XW+:XW], ep_config::REAL[OTHER*XW+:XW]}
                   : {ep_config::IMAGINARY[label*XW+:XW], ep_config::REAL[label*XW+:XW]};
      energy <= set ? ep_config::ENERGIES[OTHER*XW+:XW] : ep_config::ENERGIES[label*XW+:XW];
    end
    fx_dot #(EP_POINT, EP_WEIGHTED_MEAN, CORRELATION, 2) u_correlation (clk, point, b, correlation);
    fx_mul #(EP_POINT, EP_PRECISION, ENERGY) u_penalty (clk, energy, p, penalty);
    always_ff @(posedge clk) late_penalty <= penalty;
    fx_add #(fx::scaled(CORRELATION, 1), ENERGY, EP_METRIC, 1, 1) u_metric (
        clk, correlation, late_penalty, metrics[label*fx::word(EP_METRIC)+:fx::word(EP_METRIC)]);
  end

  logic [LABELS*W-1:0] likelihoods;
  logic [FACTOR_BITS*W-1:0] log_priors;
  fx_round #(EP_METRIC, LOG, LABELS) u_likelihoods (clk, metrics, likelihoods);
  delay #(GW, timing::MAC + timing::ADD) u_late_priors (clk, group_priors, late_priors);
  fx_round #(EP_PRIOR, LOG, FACTOR_BITS) u_log_priors (clk, late_priors, log_priors);
  ep_normalise #(W, FACTOR_BITS) u_normalise (clk, likelihoods, log_priors, conditionals, total);
  delay #(FACTOR_BITS * W, T_CONDITIONAL - T_METRIC) u_priors (clk, log_priors, priors);
endmodule
