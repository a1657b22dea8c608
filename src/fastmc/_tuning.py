"""Every tuned value, each under its unit and its reason. None can affect the guarantee.

A benchmark overrides some with, for one, FASTMC_TUNING="FIRST_STEPS=3000000,FILL=0.7".
"""

import os

# --- The schedule

# steps: the first turns take milliseconds, so an easy formula meets every engine at once.
FIRST_STEPS = 1_500_000
# literals: from here on, an engine's set-up costs more than a whole early turn.
LARGE_PROBLEM = 100_000
# ratio of sizes: a turn that shrinks a large problem so much is soon at its end.
SETTLING_GAIN = 0.85
# steps: by now the estimates have failed too, so a stalled search gets a half and not a quarter.
EXACT_LONG_TURN = 150_000_000
# steps: by then the other engines have had their chance at a quick answer.
EXACT_BOOST_FROM = 40_000_000
# factor: for a search that is near its end, since an exact count beats an estimate.
EXACT_BOOST = 4
# share of a turn: the pilot has hits, and is a few turns from an answer.
PILOT_SHARE_NEAR = 0.5
# share of a turn: a relaxation may yet make hits common.
PILOT_SHARE_GAINING = 0.15
# share of a turn: most formulas have too few models for plain draws.
PILOT_SHARE_STALLED = 0.025
# turns: the draws start once they look no dearer than the next two rounds of turns.
DRAWS_WORTH = 5
# share of a turn: a smaller support helps every engine, and a proof cut short is lost.
SIMPLIFIER_SHARE = 1.1
# share of a turn: after a turn with no gain, the next seldom has one.
SIMPLIFIER_SHARE_STALLED = 0.15
# steps: of a turn, from which that doubles after the trial. Long rounds repay a smaller support.
LONG_ROUNDS_TURN = 150_000_000
# factor: while the trial's probes come to their ends, it is the surest way to an answer.
TRIAL_SHARE_GAINING = 2.5
# factor: a probe that outlasts a whole turn foretells rounds that take very long.
TRIAL_SHARE_STALLED = 0.8
# turns: more than for the draws, since a formula that gets this far seldom has another way.
ROUNDS_WORTH = 16
# turns a core: of an estimate, beside which one more exact turn is cheap, and may end it.
EXACT_BESIDE = 8
# share of a chosen engine's steps: as a last turn for one that might yet prove cheaper.
LAST_TURN = 0.4
# factor: by which rounds outlast their prediction, as a mean. A prediction of draws holds better.
ROUNDS_OVERRUN = 3
# cores: from which the exact engine gets whole turns. With fewer, it would hold the rounds up.
CORES_FOR_EXACT = 3
# cores: from which the pilot gets one, beside the exact engine, the trial and the simplifier.
CORES_FOR_A_PILOT = 4
# turns: that an engine on a spare core may lag by, which bounds the wait for it.
MOST_TURNS_BEHIND = 16
# turns: the same for one that gets only the gaps. Beyond it, an exact count would come much later.
MOST_TURNS_WITHOUT_A_CORE = 1
# turns: that such an engine may be early by. Further ones are seldom asked for, and take memory.
MOST_TURNS_EARLY = 3
# seconds: about what a step of any kernel takes.
SECONDS_PER_STEP = 5e-9

# --- Simplification

# steps a literal: what building its solvers costs.
SIMPLIFIER_START = 25
# passes in a turn: bounds how long the others wait while the problem shrinks.
SIMPLIFIER_ATTEMPTS = 4
# full turns: that its passes may add up to, before the others get to use what it has gained.
SIMPLIFIER_MOST_TURNS = 3
# ratio of support times variables: below it, another pass beats another engine's turn.
SIMPLIFIER_QUICK_GAIN = 0.96
# ratio of support times variables: above it, a turn counts as stalled.
SIMPLIFIER_SLOW_GAIN = 0.995
# steps: a chunk costs a solver and shares no learnt clause, so chunks grow with the root of the
# budget over this.
CHUNK_STEPS = 20_000_000
# steps: of a turn for each further core's chunks, whose process takes a tenth of that to start.
CHUNK_STEPS_FOR_A_CORE = 4_000_000
# steps: the backbone comes first, with one solver, since every engine needs a model.
BACKBONE_FIRST_STEPS = 40_000_000
# first models' cost: on top of that, since a hard model suggests a large backbone.
BACKBONE_MODELS_WORTH = 12
# factor: in that first search it also gets the steps of Padoa's test, and more.
BACKBONE_FIRST_SHARE = 3
# factor: a refutation earns back so many times its cost, since more tend to follow.
BACKBONE_REWARD = 3
# tests: at least so many share a budget, so that one hard test cannot take it all.
BACKBONE_TESTS_IN_BUDGET = 3
# conflicts: after a test with fewer, a distant model comes cheaply and clears many.
BACKBONE_EASY_CONFLICTS = 10
# variables: a whole search that clears fewer is dearer than repairing a model for each.
BACKBONE_FEWEST_CLEARED = 10
# dear tests in a row: with no refutation, after which the first search ends. Backbones show early.
BACKBONE_PATIENCE = 20
# steps: of a test that counts as dear. Cheaper ones count in proportion.
BACKBONE_DEAR_STEPS = 100_000
# factor: a proof earns back so many times its cost, since more tend to follow.
PADOA_REWARD = 3
# tests: that share a budget until one comes to no end. A hard proof makes the others easy.
PADOA_FIRST_TEST = 3
# tests: at least so many share it after a few such, so that hard tests cannot take it all.
PADOA_TESTS_IN_BUDGET = 8
# even shares of the budget: the most that a test then gets. Most need far less than one.
PADOA_SHARES_FOR_A_TEST = 4
# tries: of a rare variable before a busier one goes first. Busy ones are the better to hash over.
PADOA_TRIES = 4
# candidates: in a chunk, at least. Fewer have too much to learn from each other.
PADOA_CHUNK = 100
# share of the candidates: that a proof uses, from which few of a second chunk's proofs survive.
PADOA_USED_SHARE = 0.1
# ratio of sizes: a form that has shrunk so far is worth a new solver.
PADOA_RESTART_GAIN = 0.7
# share of Padoa's tests: that succeed, above which a core may take earlier candidates for gone.
STRETCH_PROOFS_SHARE = 0.7
# candidates: in a stretch, at least. Fewer mean hard proofs, which make each other easy.
LEAST_STRETCH = 20
# stretches: side by side. Each lacks the needed variables of all before it, so more of it fails.
MOST_STRETCHES = 4
# literals: longer ones would widen the formula for the exact engine.
SHORT_RESOLVENT = 5
# literals: longer ones seldom propagate in a SAT solver.
LONG_RESOLVENT = 20
# clauses: that eliminating a variable may add for a SAT solver, which pays for each variable too.
CLAUSE_GROWTH = 4
# clauses: resolving is quadratic in them, and a busier variable seldom goes.
ELIMINATION_OCCURRENCES = 400
# clauses: that are tried as the start of an if-then-else, a cubic search.
ELIMINATION_TERNARIES = 24
# inputs: gates with more are seldom equal, and sorting them is quadratic.
EQUAL_GATE_INPUTS = 32
# clauses: of a variable that is tried as an if-then-else's output, a quadratic search.
EQUAL_GATE_OCCURRENCES = 40
# steps: for the oracle's test of one clause. Most proofs are far shorter, and most tests have none.
ORACLE_TEST_STEPS = 100_000
# clauses: more in the rarest variable's list would make the step quadratic.
SUBSUMPTION_CANDIDATES = 1000
# clauses of one sign: enough for a lookup table of ten inputs.
GATE_CLAUSES = 2000
# pairs of clauses: the test for tautologies looks at each.
GATE_PAIRS_TO_PEEL = 4000
# decisions: enough to refute any gate of six inputs.
GATE_BRANCHES = 70
# bits: Gaussian elimination is cubic, and a larger matrix would take seconds.
XOR_MATRIX_BITS = 1 << 26
# variables: a piece takes 2**(this - 1) clauses, and shorter ones need more new variables.
XOR_PIECE = 4
# variables: these are all quick to count, so many of them share one part.
TINY_COMPONENT = 24
# variables: in such a part, which spreads the cost of its set-up.
TINY_GROUP = 4096

# --- Linear constraints and DNF

# literals: about what an adder's clauses take, less what the engines that need none save.
LITERALS_A_COEFFICIENT_BIT = 30
# literals: of the clauses that replace a constraint. That takes "at most one" of up to 32.
PLAIN_LINEAR_LITERALS = 1000
# nodes a literal of a constraint's size: a diagram propagates better, so it may be larger.
DIAGRAM_NODES_A_LITERAL = 0.5
# steps a literal: what writing linear constraints as clauses costs.
ENCODING_START = 300
# steps: a sweep that cannot take more is run at once, since an exact count beats an estimate.
SURE_SWEEP_STEPS = 600_000_000
# share of a part's steps: for diagrams of whole constraints, whose widths foretell nothing.
LINEAR_DIAGRAM_SHARE = 0.5
# steps: what a node of a constraint's diagram takes to build.
LINEAR_NODE_STEPS = 800
# literals: a smaller DNF is counted at once as it stands, so the look for one is saved.
DNF_LEAST_LITERALS = 1000
# steps: for an exact count of a DNF, whose draws would answer in less.
DNF_EXACT_STEPS = 50_000_000
# steps a literal: with fewer, simplifying the DNF's complement would take them all.
DNF_EXACT_START = 500

# --- Signed weights

# bits: of the first count. They give 15 digits unless terms cancel to 1e-20 or so.
FIRST_PRECISION = 192
# bits: a count that these cannot tell from 0 is within about 1e-1200 of its terms.
MOST_PRECISION = 4096

# --- The exact engine

# MB: with no limit given, what an ordinary machine can spare.
CACHE_MEGABYTES = 2048
# share of the limit: leaves room for the cache's growth and for the other engines.
CACHE_SHARE_OF_LIMIT = 0.4
# MB: that the other exact methods get less than the cache, since a tight limit has little room.
CACHE_FIRST_MEGABYTES = 64
# steps a literal: what a decomposition and a search cost to build.
EXACT_START = 40
# literals: such a part starts at once, as there may be thousands with tiny shares.
SMALL_PART = 5000
# ratio of sizes: a search keeps its cache unless the new form is this much smaller.
RESTART_SIZE = 0.8
# steps: of a part's work, after which other cores join in. They share no cache, and start cold.
SHARE_FROM_STEPS = 80_000_000
# factor: by which a method must lead to take another's helpers, whose work is then lost.
FIRST_CORES_MARGIN = 2
# factor: diagrams within it of the lead keep their whole share, since predictions are that rough.
DIAGRAMS_NEAR = 4
# cubes: of the diagrams' work for each job, so that they end at about the same time.
CUBES_A_JOB = 4
# share of the diagrams' cost: in buckets that have a variable, for cutting on it to pay.
CUTTING_COVERAGE = 0.8
# bits of a bucket's cost: for each of its variables, as is usual for diagrams that end.
BUCKET_GROWTH = 0.7
# variables: a bucket that is so much narrower than the widest costs next to nothing.
DEAR_BUCKET_MARGIN = 20
# steps: that a branch must have taken for its sibling to be worth a message.
LEAST_GIVEN_STEPS = 100_000
# share of a part's steps: that the search keeps however much the other methods took.
SEARCH_SHARE = 0.5
# factor: on the other methods' steps, while a rival of the search looks the quickest of all.
SHARE_BEHIND_A_RIVAL = 0.2
# times the width: with fewer variables and three literals a clause, a tree only misleads.
USELESS_TREE = 2
# times the width: the same for a loose formula, which closing its clauses splits sooner.
USELESS_TREE_IF_LOOSE = 4
# clauses a variable: that a random assignment breaks. A formula with fewer has few conflicts.
LOOSE_BROKEN_CLAUSES = 0.2
# factor: on a hidden neighbour's clauses, since only closing them gets rid of it.
HIDDEN_NEIGHBOUR = 3
# clauses: that a binary one counts for on top of itself, where no tree guides the search.
BINARY_BONUS = 9
# choices of a variable: with more for each conflict, the variables' heat counts for less.
CHOICES_A_CONFLICT = 10
# times the width: with more variables, the choice among wide trees is worth a trial.
STRUCTURED = 10
# share of a slow search's steps: for trying other trees.
TRYING_SHARE = 0.5
# steps a literal: after which a tree's pace says something.
TRYING_STEPS = 1000
# tries: of which one goes on with the runner-up, since a search gathers pace as its cache fills.
TRIES_A_RETRY = 4
# steps: of a part's work before a list of its models begins, which hashing would find sooner.
FEW_MODELS_START = 30_000_000
# variables: in the support. Longer blocking clauses take too much time and memory.
FEW_MODELS_SUPPORT = 500
# models: of a cube, each with a blocking clause. More slow the solver, and fewer repeat its work.
MOST_BLOCKED_MODELS = 1000
# power: of a variable's heat, in the choice of where to halve a cube for another core.
GIFT_HEAT_POWER = 4
# steps a model: a search that takes more may be slower than a plain tree.
PLAIN_MODEL_STEPS = 300
# variants: with no better tree among so many, the search for one ends.
TREE_PATIENCE = 150
# conflicts: of one SAT call in the search, up to which what it learns is soon of no more use.
LOCAL_CONFLICTS = 5000
# steps: of a part's work before it is narrowed. Most parts are done by then.
NARROWING_FIRST_STEPS = 30_000_000
# steps a literal: the same for a large part, since narrowing goes through its clauses in Python.
NARROWING_START = 300
# variables in a bag: a wider formula has not been seen to get narrow enough.
NARROWING_WIDTH = 45
# share of a part's work so far: for the oracle.
NARROWING_SHARE = 1.0
# factor: on the part's work, before an oracle that ran out of steps gets another go.
NARROWING_GAP = 8
# bits of a decomposition's cost: a smaller gain does not pay for starting again.
NARROWING_BITS = 0.8
# variables in a bag: above this, a better decomposition does not help the search.
USEFUL_WIDTH = 100
# share of a first turn: that a part gives back if it turns out wide, like a stalled one's later.
STALLED_FIRST_TURN_CUT = 0.7
# share of a part's steps: each bit of width that it saves halves the search.
DECOMPOSING_SHARE = 0.15
# share of a part's steps: for diagrams whose end is in sight.
DIAGRAM_SHARE_GAINING = 0.6
# share of a part's steps: for those that are near their end, if the search looks as near.
DIAGRAM_SHARE_BEHIND = 0.4
# share of a part's steps: for others, since their growth may yet slow down.
DIAGRAM_SHARE_STALLED = 0.08
# factor: by which they must look quicker to take most of the search's share too.
FAR_AHEAD = 100_000
# turns: within which their end is in sight.
DIAGRAM_HORIZON = 100
# factor: an exact count that is this near is worth more than an estimate.
OVERTIME = 4
# factor: the same for the search, whose predictions are less sure.
SEARCH_OVERTIME = 2
# looks: at whether the search is still near its end, during that overtime.
OVERTIME_LOOKS = 8
# factor: the same for a listing, and for diagrams that have been through their widest bucket.
SURE_OVERTIME = 12
# steps a literal: of a turn, from which it is worth a look for a circuit with few inputs.
LISTING_START = 400
# inputs: trying more would take hours.
MOST_LISTED_INPUTS = 38
# steps a literal: of a part's work, after which a lookahead joins in.
LOOKAHEAD_START = 500
# variables: with more, no lookahead comes to an end.
LOOKAHEAD_VARIABLES = 1000
# times the width: a formula with no more variables has no structure to speak of.
UNSTRUCTURED = 3
# variables: whose values are tried at each node of a lookahead. Others seldom fail or win.
LOOKAHEAD_CANDIDATES = 20
# levels: below the usual depth of a refutation, from which a node likely has models.
LOOKAHEAD_MARGIN = 4
# ternary clauses: that a binary one is worth.
LOOKAHEAD_BINARY_WEIGHT = 5.0
# bits of an order's cost: beyond these, diagrams are seldom small enough.
HOPEFUL_DIAGRAM_BITS = 50
# steps a literal: of a turn, from which even such an order is tried.
WIDE_DIAGRAM_START = 2000
# bits of an order's cost: a smaller gain does not pay for starting the diagrams again.
DIAGRAM_RESTART_BITS = 0.7
# orders: each of four weights from both ends, and the variables' numbers.
FRONTIER_VARIANTS = 9
# variables: finding a wider frontier is slow, and it would be of no use.
MOST_FRONTIER = 120
# bits a variable: of an order that is so cheap that no other is worth finding.
NARROW_FRONTIER = 9
# bits a variable: of an order whose states reach their most early, and stay there.
STEADY_FRONTIER = 13
# nodes: in a bucket's diagrams, from which clauses of later buckets are applied to thin them out.
FILTERED_NODES = 100
# variables: in a bucket. A product recurses once for each, and hardly any wider one is small.
MOST_DIAGRAM_WIDTH = 1000
# variables: on a smaller part the search usually ends before anything else is built.
SEARCH_FIRST_VARIABLES = 300
# steps: that the search gets before the other methods are loaded, which takes as long.
FIRST_SEARCH_STEPS = 150_000
# bits of a decomposition's cost: a smaller gain does not pay for the lost cache.
RESTART_BITS = 1.5
# bits of a decomposition's cost: such a search ends in minutes even with no pruning.
PROMISING_BITS = 36
# factor: a search is promising if what it has done foretells at most so much more.
PROMISING_PROGRESS = 30
# literals: a longer clause is a clique that would ruin the decomposition.
LONGEST_CLAUSE = 100
# inputs: of the ORs that replace it, which trades width against new variables.
FAN_IN = 8
# score, from the middle bag to a leaf: even a wide tree should break ties.
LEAST_RANK_SPAN = 30
# score a bag: already decisive, and more would cost a float's precision.
MOST_RANK_STEP = 200
# variables: eliminating from a larger bag is slow, and its order no guide.
LARGEST_BAG = 400
# steps: that each dropped variable earns for the look for more, which rests while it is in debt.
BLOCKING_REWARD = 300
# bits of an entry's cost: lost for each eviction that it has gone unused.
CACHE_AGE_PENALTY = 3
# variables: between two cuts of a long formula, which keeps the integers short.
SEGMENT_LENGTH = 1000
# variables: in a cut. The products between cuts have three times as many.
WIDEST_CUT = 3
# cuts: a shorter formula's integers are short enough.
FEWEST_CUTS = 16
# bytes: a larger circuit takes seconds to build, and each core that draws may need a copy.
RELAXATION_BYTES = 128 << 20

# --- Monte Carlo

# steps a literal: what laying out its program costs.
PILOT_START = 50
# factor: on that for a second pilot, which has little to gain from a small change.
PILOT_PATIENCE = 32
# steps a literal: what choosing a relaxation's clauses costs.
RELAXING_START = 300
# variables: a sweep of this width takes about a first turn.
FIRST_WINDOW = 11
# steps: a dearer sweep would outgrow the circuit's memory.
MOST_RELAXING_STEPS = 300_000_000
# draws by coins: what one from a circuit costs, which its hits must make up for.
CIRCUIT_COST = 200
# hits: fewer say too little about their rate.
PILOT_FEWEST_HITS = 3
# turns: for a hit, going by the trial's guess. That may be so far off, so the pilot gets to check.
PILOT_HOPEFUL_TURNS = 8
# hits: in a full turn, going by that guess, from which it is near. A new solver is at its slowest.
PILOT_NEAR_HITS = 2.0
# hits: these give the rate to a third, which does for a budget.
PILOT_ENOUGH_HITS = 10
# draws at a time: each takes a bit of memory.
PILOT_MOST_DRAWS = 1 << 24
# steps: of each part of a pilot's turn that cores share. Their processes start in about as many.
PILOT_PART_STEPS = 8_000_000
# steps a literal: the same for a large problem, since each part builds a solver.
PILOT_PART_START = 300
# words: of clauses between two looks at how many lanes are alive, each of which costs a dozen.
LEAST_STAGE_WORDS = 128
# factor: on the clauses so far, from one such look to the next.
STAGE_GROWTH = 1.3
# conflicts: of the solver on the usual draw. With fewer, more learnt clauses only slow it.
SHORT_EXTENSION = 10
# conflicts: after which one draw among such gets to keep more all the same.
LONG_EXTENSION = 300
# times a wide search's least work: for the solver first, whose short clauses and order it needs.
WIDE_DRAWS_WARM_UP = 2
# open draws: with fewer, too many lanes of a wide search would be idle.
WIDE_FEWEST_DRAWS = 100
# passes: of a wide search on one draw, or up to twice as many, before the solver takes it over.
WIDE_DRAW_PATIENCE = 300
# blocks: of an estimate, for each two cores, if they may be long. The last is partly wasted.
FEWEST_LONG_BLOCKS = 24
# factor: on a block's steps, by which it may then be longer, and gather more open draws.
LONG_BLOCK = 16
# steps: a task of some milliseconds outweighs its messages.
BLOCK_STEPS = 2_000_000
# hits: more than the guarantee may need, to keep the typical error at a fifth.
FEWEST_HITS = 24
# hits: where they cost little, for a typical error of 3%.
HITS_IF_CHEAP = 1000

# --- Hashing

# steps a literal: what compressing the formula costs.
HASHING_START = 50
# steps: of a probe's first budget. A cheaper one is not worth giving up.
PROBE_STEPS = 200_000
# factor: on the dearest probe so far, for the next. One that needs more has likely gone too deep.
PROBE_GROWTH = 3.0
# share of a cell's search: with no model, after which the cell is taken for empty.
PROBE_ENOUGH_SHARE = 0.2
# the same share: a model that came sooner shows that models lie unevenly, so that none is enough.
PROBE_EVEN_SHARE = 0.02
# models: of all the rounds. For so few, part of a search is enough however the models lie.
PROBE_FEW_MODELS = 100
# steps: of a cell's whole search. Below them, the last probes are too quick to be worth saving.
PROBE_DEAR_CELL_STEPS = 20_000_000
# share of a search, for each round: at its first model. Deeper probes cost a round, and price it.
PROBE_LAST_SHARE = 0.005
# levels: from there to the first empty cell, for each bit of that share. The guess lies halfway.
PROBE_LEVELS_A_BIT = 1.5
# steps: of a turn, from which the others do not wait for a new trial that has its own core.
TRIAL_WAITS_STEPS = 10_000_000
# turns: on one form, after which they do wait for the next form's trial, as if it had a guess.
LONG_TRIAL_TURNS = 5
# cores: for each prober of a trial. The rest are the other engines' and the simplifier's.
CORES_A_PROBER = 4
# probers: the quickest of more is little quicker, and its price is the more a matter of luck.
MOST_PROBERS = 8
# models: that the trial finds to learn what one costs, which a round does some twenty times over.
TRIAL_MODELS = 3
# share of the rounds' models: that it finds if that is more, since the first few are the cheapest.
TRIAL_MODELS_SHARE = 0.02
# models: enough to know their cost. The bounds and the rounds wait for the trial's end.
MOST_TRIAL_MODELS = 200
# share of the trial's steps so far: after which those models' price is sure enough.
PRICING_SHARE = 0.3
# steps: that it may take in any case, since a few milliseconds are not worth saving.
PRICING_STEPS = 1_500_000
# factor: on thresh models' cost, for the cells that a round must search to their end.
ROUND_WASTE = 1.5
# power: of the number of cells, in their cost. Later ones meet solvers that have learnt more.
CELLS_POWER = 0.8
# power: the same for the sequential method, which takes fewer and larger cells where they are dear.
SEQUENTIAL_POWER = 0.6
# factor: on the rounds' predicted steps. A listing is exact, and its prediction is the surer.
LISTING_WORTH = 2
# models: of a list, from which its mean cost is surer than that of the first few, even if lower.
PRICING_LISTED_MODELS = 2000
# share of a listing's predicted steps: that the trial takes to check the prediction.
LISTING_TRIAL_SHARE = 0.06
# share of the same: for a look at a cell that was taken for empty. A model there rules it out.
LISTING_DOUBT_SHARE = 0.2
# bits: past the guess, that a short list goes on for. A guess that low misprices the rounds too.
LISTING_MARGIN = 5
# bits: a list of more models would take too much memory.
MOST_LISTED_BITS = 19
# share of the time so far: for bounds that hold at a stop, which do not bring the answer nearer.
BOUNDS_SHARE = 0.08
# share of the time so far: the same while the answer looks many times as far off as a good bound.
BOUNDS_SHARE_IF_FAR = 0.4
# seconds: before which no time goes to bounds, unless the limit is near. Few stop a run so soon.
BOUNDS_AFTER_SECONDS = 1.0
# seconds: that a chosen engine must be expected to take, for bounds to be found before it starts.
BOUNDS_IF_SECONDS_AHEAD = 3.0
# cells: of the sequential method's least size, whose work gives it an interval of its own.
CELLS_FOR_AN_INTERVAL = 4
# seconds: of predicted rounds, from which a faster method is worth a note.
SLOW_ROUNDS_SECONDS = 10
# models: a sequential cell's least mean size. Smaller ones say more a model, but cost more a model.
LEAST_CELL_MEAN = 12
# times log(1 + epsilon) ** -1.5: the same after a trial, for each root of a cell's cost in models.
CELL_MEAN_A_ROOT = 3.5
# models: the same for the tree search, which takes nearly as long over a small cell as a large.
TREE_CELL_MEAN = 56
# times 1 / log(1 + epsilon) ** 2: the mean of larger cells, beyond which one says little more.
CELL_MEAN_FACTOR = 0.6
# the same unit: for the dearest cells. A few are needed, however large they are.
MOST_CELL_MEAN_FACTOR = 10
# models: a cell's greatest mean until one confirms the trial's guess, which is often levels off.
UNSURE_CELL_MEAN = 32
# share of the cells so far: that a plan may lag by, which lets so many run side by side.
PLAN_LAG = 0.25
# share of thresh: a first cell's aim. The trial guesses a bit too high, and going down is cheap.
FIRST_FILL = 1.8
# share of thresh: the same, once finished rounds give a good guess.
FILL = 0.95
# share of thresh: the same for the tree search, whose sibling costs nearly as much as both cells.
TREE_FILL = 1.3
# levels: above the guess, where the tree search starts. Going down is free, and going up dear.
TREE_LEVELS_EARLY = 2
# levels: a round's stride is its descent so far over this, since overshooting costs whole cells.
SINGLE_LEVELS = 5
# variables: on a smaller formula the tree search is more often the quicker, so it leads at first.
TREE_FIRST_VARIABLES = 512
# leaves: analysing a conflict costs several leaves, and a sample is enough to order the variables.
LEAVES_AN_ANALYSIS = 6
# glue: the tree search keeps only clauses this good, since longer ones cost more than they prune.
TREE_GLUE = 7
# times its own cost: the steps between two sortings of the tree search's variables.
TREE_SORTING_GAP = 5
# steps: of a first branch, from which the second repays the start and the end of a wide search.
WIDE_LEAST_STEPS = 1_000_000
# steps a literal: the same for a large formula, whose passes take longer.
WIDE_START = 100
# literals: a pass over more takes longer than 256 nodes of the tree search.
WIDE_MOST_LITERALS = 200_000
# share of the tree search's steps: below which a wide search wins. The tree search also learns.
WIDE_MARGIN = 0.75
# factor: in favour of deciding by short clauses, which gains on longer branches than a contest's.
WIDE_SHORT_BONUS = 1.15
# factor a contest: on the earlier ones' costs, since the order and the clauses keep improving.
WIDE_FADING = 0.7
# times the least cost in a contest: at which a style is cut short, having lost clearly.
WIDE_CONTEST_REACH = 2
# share of all the steps so far: until the next contest.
WIDE_CONTEST_WAIT = 0.3
# times a contest's cost: on top of that.
WIDE_CONTEST_GAP = 5
# times the first branch's steps: after which a wide search gives the rest of the second back.
WIDE_OVERRUN = 16
# factor: of its speed-up, whose cube adds to that. What it gives back is too short to go wide.
WIDE_MOST_TRUST = 4
# times the least branch: the longest after which a fixed order is tried. It suits only nearby ones.
WIDE_ORDER_REACH = 8
# open literals: of a learnt clause that a wide search takes. Longer ones prune no more.
WIDE_LEARNT_SIZE = 8
# times the given clauses' literals: for those, since each costs as much in every pass.
WIDE_LEARNT_ROOM = 2
# open columns beyond a lane's rows: at which it reduces them. More prune a little, at more cost.
WIDE_SLACK = 3
# passes: of a lane on hidden variables, or up to twice as many, before the solver takes over.
WIDE_PATIENCE = 400
# seconds: of our solver's work before CryptoMiniSat joins. Loading it takes a thirtieth of that.
RACE_AFTER_SECONDS = 1.0
# seconds: into a query before it does. A shorter one would not pay for building it.
RACE_QUERY_SECONDS = 0.03
# steps: of a solver's longest turn in the race, long beside the start of a CryptoMiniSat call.
RACE_SLICE_STEPS = 10_000_000
# share of the work: for a solver that looks as fast as the leader, while little is known.
RACE_SHARE = 0.4
# models: once so many are recent that share is halved, since two equals on one cell waste time.
RACE_EVIDENCE = 10
# share of the work: that a solver keeps however slow it looks, since a later cell may suit it.
RACE_LEAST_SHARE = 0.04
# factor: by which a solver must look faster to take the lead, so that luck does not decide.
RACE_MARGIN = 1.1
# factor: the most by which its wide searches' promise raises the tree search's standing.
RACE_WIDE_BONUS = 2
# factor: of that promise, beyond which the solver that learns seldom stays ahead for long.
RACE_FAR_QUICKER = 1.5
# share of the work: that the tree search then keeps.
RACE_WIDE_SHARE = 0.5
# steps: for which it keeps that share on a small formula in any case, once the others had as many.
RACE_TREE_STEPS = 25_000_000
# bits: a larger tableau of the formula's own XORs would slow every propagation, so CNF is used.
MOST_TABLEAU_BITS = 1 << 22
# levels: that a new solver can go up, since a search ends by looking upwards.
LEVEL_SLACK = 2
# levels: that a solver goes down, before one with reduced rows is quicker.
LEVEL_WINDOW = 8
# free columns: with no more, CryptoMiniSat's matrices cost more than they save.
FEW_COLUMNS = 16
# variables: beside other engines, hashing more is a waste of their time.
MOST_CHAIN_BITS = 1200
# cells: that spare workers list ahead of a round, which seldom goes up by more levels.
CELLS_AHEAD = 2
# slots a query: with fewer, halving the cell in hand is a surer use of them than one ahead.
SLOTS_FOR_A_CELL_AHEAD = 6
# steps: of a worker's search between two looks at its messages, which an idle worker waits for.
SHARING_STEPS = 1_000_000
# seconds: between a worker's news of a cell that it has to itself. Each takes a core from another.
QUIET_SECONDS = 0.05
# columns: the busiest, among which an even split is nearly always found.
SHARING_COLUMNS = 200
# models: enough to tell an even split from a lopsided one.
SHARING_MODELS = 48
# models: of a cell, before it is halved. They show a variable that has some on both sides.
HALVING_MODELS = 6
# models: that a worker keeps from piece to piece. More take longer to pass round than to find.
MOST_KEPT_MODELS = 2000
# steps: of a piece with fewer, after which it is halved all the same. It may be all refutation.
BLIND_HALVING_STEPS = 40_000_000
# models: a round's fixed cost, between the median and the mean by time in bench/round_cost.py.
ROUND_OVERHEAD = 40

# --- Sampling

# samples: the engine is chosen for so many, so that a larger n only extends them.
PLANNED_SAMPLES = 1000
# tolerance of the one count: the cells need only its order of magnitude.
SAMPLING_COUNT_EPSILON = 0.8
# bits: listing so many models costs about what the planned samples' cells do.
LOG2_LISTED = 12
# models: the cost of starting on a cell, and of finding that it has no more.
CELL_OVERHEAD = 3
# steps: that the Python round a cell takes, which no kernel counts.
CELL_START_STEPS = 20_000
# steps: about a tenth of a second, so that samples come out steadily.
BATCH_STEPS = 20_000_000
# values in a batch: bounds its memory.
BATCH_VALUES = 1_000_000
# literals times samples: bounds a batch's time.
BATCH_LITERALS = 20_000_000
# steps: a sample that our solver does not complete in a millisecond or so is CryptoMiniSat's.
COMPLETION_STEPS = 300_000
# steps a literal: on top of that, for a few passes over a large part.
COMPLETION_STEPS_PER_LITERAL = 20
# bits: longer counts make each choice dear, so floats take over.
MOST_INTEGER_BITS = 2000

# repeats: for each distinct sample, from which ruling those out by clauses is cheaper.
REPEATS_A_SAMPLE = 20
# repeats: on top of that, which cost less than any new start.
FREE_REPEATS = 2000

# --- Circuits

# steps: some ten seconds, after which a question that can be estimated does without a circuit.
COMPILING_STEPS = 2_000_000_000
# steps: for proving features core or dead beside an estimate, about what its samples cost.
CORE_PROVING_STEPS = 2_000_000_000
# steps a model: of a listing's limit, for compiling. The solver lists a few models sooner.
COMPILING_STEPS_A_MODEL = 1_000_000
# bits: of the table of recent gates. A larger one finds more equal leaves, but misses the cache.
RECENT_GATE_BITS = 15

# --- Solvers and processes

# conflicts: at least, between restarts, for the average of the glue to move.
RESTART_CONFLICTS = 30
# conflicts: of the usual call, from which even its first decisions are worth a heap.
HEAP_FIRST_CONFLICTS = 3.0
# conflicts: between reductions at first, so that short calls never pay for one.
FIRST_REDUCTION = 1000
# conflicts: more, times the root of the reductions so far, as a long search needs more clauses.
REDUCTION_GROWTH = 300
# conflicts: the unit of the stable mode's restarts and of its resets of the phases.
STABLE_RESTART_CONFLICTS = 512
# steps: of the first two modes. Later ones get longer, and a quick call never changes mode.
FIRST_MODE_STEPS = 5_000_000
# factor a conflict: on the variables' activities. Refuting wants the latest conflicts to lead.
FOCUSED_DECAY = 0.95
# factor a conflict: the same in the stable mode, which wants to keep its order.
STABLE_DECAY = 0.98
# rows: with more, each XOR raises its variables' activities less, so that the clauses have a say.
FULLY_RAISING_ROWS = 20.0
# ratio of the recent glue to the usual: above it, the search has strayed and restarts.
RESTART_MARGIN = 1.1
# share of the search's steps: shorter learnt clauses pay for about so much.
VIVIFY_SHARE = 0.1
# glue: a clause with more is soon dropped, so shortening it would be waste.
VIVIFY_GLUE = 6
# conflicts: after so many, the solver's own order of variables is better than a repair's.
REPAIR_CONFLICTS = 10
# variables: with more, the tally's tables outgrow the processor's cache.
TALLY_VARIABLES = 512
# clauses: in the tally, each of which makes every literal dearer.
TALLY_CLAUSES = 8192
# switch: for the widest vectors that the processor has. The plain kernel counts the same, slower.
WIDEST_VECTORS = 1
# literals: a shorter given clause is cheaper to watch, since its visits are short.
TALLY_GIVEN_SIZE = 5
# literals: that watches propagate before the tally and the XORs look, which may have a conflict.
WATCHED_BATCH = 16
# open variables beyond the rows: random rows imply something with a chance of about 2**-this.
TABLEAU_SLACK = 8
# variables: with more, one call of CryptoMiniSat may overrun a limit by seconds.
MOST_LOCAL_VARIABLES = 50_000
# seconds: after which idle cores are worth a note. A shorter run is over before it is read.
IDLE_CORES_SECONDS = 20.0
# share of the jobs: with fewer busy, another file could have had the rest.
IDLE_CORES_SHARE = 0.55
# MB: of the command's heap that gets huge pages, which is all that a short count needs.
HUGE_PAGES_MEGABYTES = 64
# seconds: starting workers takes a third of this, so shorter work does without.
POOL_AFTER_SECONDS = 0.15
# share of that: for the engines' own processes under --cores, which is given for long runs.
PLANNED_POOL_SHARE = 0.3

for _setting in filter(None, os.environ.get("FASTMC_TUNING", "").split(",")):
    _name, _, _text = _setting.partition("=")
    if not (_name.isupper() and _name in globals()):
        raise ValueError(f"FASTMC_TUNING: there is no tuned value {_name}")
    globals()[_name] = type(globals()[_name])(float(_text))
