package sweeps

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/turingsweep/turingsweep/internal/badinput"
)

const base = "model: hata-a\nnetwork: {kind: barabasi-albert, nodes: 10, mean_degree: 4}\n"

// loadText loads scan.yaml from a folder that also holds the files given as name, text, ...
func loadText(t *testing.T, text string, overrides []string, files ...string) (*Plan, error) {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(append(files, "scan.yaml", text), 2) {
		if err := os.WriteFile(filepath.Join(dir, pair[0]), []byte(pair[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, "scan.yaml"), overrides...)
}

func mustLoad(t *testing.T, text string, overrides ...string) *Plan {
	t.Helper()
	p, err := loadText(t, text, overrides)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for extra, want := range map[string]string{
		"integrate:\n  dtt: 0.1":                                             `scan.yaml:4: integrate: unknown key "dtt"; did you mean "dt"?`,
		"integrate: {dt:0.1}":                                                "put a space after the colon",
		"integrate: {dt: 0,1}":                                               "write decimals with a point",
		"integrate: {dt: -1}":                                                "scan.yaml:3: integrate.dt: must be above zero",
		"integrate: {dt: fast}":                                              `"fast" is not a number`,
		"integrate: {dt: .nan}":                                              "not a number",
		"integrate: {tolerance: 1}":                                          "0.01 means 1%",
		"integrate: {transient: 5, average: 6, max_time: 10}":                "come to 11",
		"sweep:\n  eps: {from: 1, to: 2,\n    points: 2.5}":                  "scan.yaml:5: sweep.eps.points: must be a whole number, not 2.5",
		"sweep: {eps: {from: 1, to: 2}}":                                     "either points or step",
		"sweep: {eps: {from: 0, to: 2, points: 3, scale: log}}":              "cannot reach zero",
		"sweep: {eps: {from: 1, to: 2, step: 0}}":                            "never gets from 1 to 2",
		"sweep: {eps: []}":                                                   "the list is empty",
		"sweep: {eps: }":                                                     "sweep.eps: the value is missing",
		"sweep: {sigmau: [1]}":                                               `did you mean "sigma_u"?`,
		"sweep: {eps: {threshold_between: [1], distance: [0]}}":              "two different values",
		"sweep: {mu: [1], eps: {threshold_between: [1, 2]}}":                 "only the first axis",
		"ensemble: {networks: 1e6, starts: 1e6}":                             "1e+12 runs",
		"parameters: {eps: 1}\nparameters: {mu: 1}":                          "scan.yaml:4: parameters: the key is given twice; first on line 3",
		"start: nosie":                                                       `did you mean "noise"?`,
		"start: {kind: values, u: 1, v: 1}":                                  "species w has no value",
		"start: {kind: values, u: {11: 1}}":                                  `no node "11"`,
		"start: {kind: values, u: {1: 1}}":                                   `node "2" has no value of u`,
		"sweep: {eps: [0,1, 0,2]}":                                           "write decimals with a point",
		"ensemble: {starts: 5e9}":                                            "set output.nodes to false",
		"sweep: {network.nodes: [10, 2.5]}":                                  "2.5 is not a whole number",
		"sweep: {network.rewired: [1]}":                                      "has no number called",
		"protocol: hysteresis":                                               "needs a first axis",
		"measure: [serie]":                                                   `did you mean "series"?`,
		"measure: [competition]":                                             "name them",
		"output: {csv: maybe}":                                               "expected true or false",
		"output: [csv]":                                                      "expected keys with values, but found a list",
		"node_data: {area: {11: 1}}":                                         `no node "11"`,
		"node_data: {area: {1: 1}}":                                          `node "2" has no value of area`,
		"per_node: {epz: 1}":                                                 `no parameter "epz"`,
		"per_node: {eps: u}":                                                 "u is a species",
		"observe: {total: sum(x)}":                                           `unknown name "x"`,
		"observe: {total: other(u)}":                                         "directly within neighbours",
		"observe: {total: 'sum(laplacian(u, river))'}":                       `no layer "river"`,
		"layers:\n  roads: {labels: [1, x], edges: 1 2}":                     "scan.yaml:4: layers.roads: ",
		"start: {kind: values, u: t, v: 1, w: 1}":                            "t may not appear here",
		"continuation: true":                                                 "needs a first axis",
		"sweep: {eps: [1]}\ncontinuation: true":                              "two different values",
		"sweep: {eps: [1, 2]}\ncontinuation: {runs: true}\nprotocol: linear": "no runs to start from",
		"integrate: {method: stiff, dt: 0.1}":                                "a given dt means rk4",
		"name: a: b":                                                         "scan.yaml:3: not valid YAML",
		"---\nname: b":                                                       "a second document",
		"name: &a [*a, *a]":                                                  "aliases expand",
	} {
		if _, err := loadText(t, base+extra, nil); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", extra, err, want)
		}
	}
}

func TestErrorsInOtherFilesNameThose(t *testing.T) {
	const sweep = "model: m.yaml\nnetwork: {file: n.edges}"
	for want, files := range map[string][]string{
		`m.yaml:3: equations.u: an operator is missing before "u"`: {"m.yaml", "species: [u]\nequations:\n  u: 2u", "n.edges", "a b"},
		"n.edges:2: ":                 {"m.yaml", "species: [u]\nequations: {u: u}", "n.edges", "a b 1\nb c -1"},
		"scan.yaml:2: network.file: ": {"m.yaml", "species: [u]\nequations: {u: u}"},
	} {
		if _, err := loadText(t, sweep, nil, files...); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAxisValuesAreWhatWasTyped(t *testing.T) {
	for axis, want := range map[string][]float64{
		`[1e-3, "1e-3", 1/6, 2^-9]`:                                  {0.001, 0.001, 1.0 / 6, 1.0 / 512},
		"7":                                                          {7},
		"{from: 0.1, to: 0.3, step: 0.1}":                            {0.1, 0.2, 0.3},
		"{from: 0.2, to: 1.5, step: 0.2}":                            {0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4},
		"{from: 0.3, to: 0.1, step: 0.1}":                            {0.3, 0.2, 0.1},
		"{from: 0.533, to: 0.545, points: 5}":                        {0.533, 0.536, 0.539, 0.542, 0.545},
		"{from: 2, to: 3, points: 1}":                                {2},
		"{from: 1e-5, to: 1e-2, points: 4, scale: log}":              {1e-5, 1e-4, 1e-3, 1e-2},
		"{from: -1, to: -9, step: 2, scale: log}":                    {-1, -2, -4, -8},
		"{from: -10, to: 100, points: 5, scale: symlog, closest: 1}": {-10, -1, 1, 10, 100},
	} {
		p := mustLoad(t, base+"sweep: {eps: "+axis+"}")
		var got []float64
		for run := range p.Runs() {
			got = append(got, p.Place(run).Coordinates[0])
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", axis, got, want)
		}
	}
}

func TestARunSurvivesARefinedGridAndMoreNetworks(t *testing.T) {
	coarse := mustLoad(t, base+"sweep: {eps: [1, 3], mu: [4, 5]}\nensemble: {starts: 2, networks: 2}")
	fine := mustLoad(t, base+"sweep: {eps: [1, 2, 3], mu: [4, 5]}\nensemble: {starts: 3, networks: 5}")
	a, _, errA := coarse.Run(coarse.Place(15)) // the second network and start, at eps = 3 and mu = 5
	b, values, errB := fine.Run(fine.Place(34))
	if errA != nil || errB != nil || a.Seed != b.Seed || !slices.Equal(values, []float64{3, 5}) ||
		!slices.Equal(a.Parameters, b.Parameters) || !slices.Equal(a.Network.Graph().Edges, b.Network.Graph().Edges) {
		t.Errorf("got %+v, %v and %+v, %v", a, errA, b, errB)
	}
	seeds := map[uint64]bool{}
	for run := range fine.Runs() {
		r, _, _ := fine.Run(fine.Place(run))
		seeds[r.Seed] = true
	}
	if len(seeds) != 90 {
		t.Errorf("90 runs have %d seeds", len(seeds))
	}
}

func TestOverrides(t *testing.T) {
	const text = base + "sweep: {eps: {from: 1, to: 2, step: 0.5}}\nstart: critical-mode"
	for override, want := range map[string]string{
		"sweep.eps.points=9":                  "sweep.eps.step is gone",
		"sweep.eps=":                          "sweep.eps is gone",
		"ensemble.seed=2":                     "ensemble.seed was 1 and is now 2",
		"parameters.mu=1/4":                   "parameters.mu was 0.5 and is now 0.25",
		"integrate.dt=0.1":                    "integrate.dt is new",
		"start.size=1e-2":                     "start.size was 0.001 and is now 0.01",
		"sweep.mu=[1, 2]":                     "sweep.mu is new",
		"name=other":                          "",
		"output.csv=false":                    "",
		"network.file=../testdata/ba50.edges": "network.kind is gone",
	} {
		if got := mustLoad(t, text, override).Difference(mustLoad(t, text)); got != want {
			t.Errorf("%s: the difference is %q, want %q", override, got, want)
		}
	}
	for override, want := range map[string]string{
		"ensemble.sed=2": `--set ensemble.sed=2: unknown key "sed"; did you mean "seed"?`, "seed": "expected KEY=VALUE",
		"parameters.eps=1": "eps is swept", "sweep.eps=[1": "not valid YAML",
	} {
		if _, err := loadText(t, text, []string{override}); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", override, err, want)
		}
	}
}

func TestTheResolvedSweepStandsAlone(t *testing.T) {
	p, err := loadText(t, "name: \"<a>\\x7f\\u0085😀\"\nmodel: m.yaml\nnetwork: {file: n.edges}\nstart: {kind: values, file: s.csv, v: 2}", nil,
		"m.yaml", "species: [α, v]\nparameters: {k: 1/3}\nequations: {α: k, v: -v}",
		"n.edges", "\ufeffpond marsh\r\n# a comment\r\nmarsh null\r\n", "s.csv", "node,α\nmarsh,3\npond,1\nnull,5\n")
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse(p.Resolved())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(p.Resolved()), string(again.Resolved())); diff != "" || again.Name() != "<a>\x7f\u0085😀" {
		t.Error(diff, again.Name())
	}
	if run, _, _ := again.Run(again.Place(0)); !slices.Equal(run.Start.Values, []float64{1, 2, 3, 2, 5, 2}) || run.Parameters[0] != 1.0/3 {
		t.Errorf("got %+v", run)
	}
}

func TestAWorkerReadsNoFiles(t *testing.T) {
	for _, text := range []string{"model: hata-a\nnetwork: {file: ../testdata/ba50.edges}", "model: models/hata-a.yaml\nnetwork: {}"} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), "may not name a file") {
			t.Errorf("got %v", err)
		}
	}
}

func TestCheckRefusesWhatCannotWork(t *testing.T) {
	for text, want := range map[string]string{
		base + "integrate: {dt: 5}": "scan.yaml:3: integrate.dt: dt = 5 is unstable",
		base + "sweep: {sigma_u: {threshold_between: [0.01, 0.02], distance: [0]}}": "threshold_between: no threshold of sigma_u",
		strings.Replace(base, "hata-a", "{species: [u], equations: {u: 1}}", 1):     "scan.yaml:1: model: no uniform steady state",
	} {
		if _, err := mustLoad(t, text).Check(); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNotesSayWhatWasAssumed(t *testing.T) {
	p, err := loadText(t, "model: {species: [u], equations: {u: (u-1)*(2-u)*(u-3)}, guess: {u: 3.1}}\nnetwork: {file: n.edges}", nil, "n.edges", "a b\nb a\nc c\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"self-loops", "both ways", "2 components", "follows (3), and not (1) or (2)"} {
		if notes := strings.Join(p.Notes(), "\n"); !strings.Contains(notes, want) {
			t.Errorf("no %q in %s", want, notes)
		}
	}
}

func TestOnlyASweepThatIsKnownToBeBriefGetsFewShards(t *testing.T) {
	for integrate, want := range map[string]int64{
		"{}": 4096, "{dt: 0.01, transient: 1e4, average: 1e3}": 4096, "{dt: 0.1, transient: 9, average: 1}": 64,
	} {
		p := mustLoad(t, base, "ensemble.starts=32768", "integrate="+integrate)
		if got := p.Runs() / p.ShardRuns(); got != want {
			t.Errorf("with %s there are %d shards, want %d", integrate, got, want)
		}
	}
}

func TestASteadyStateThatChangesItsSignIsPointedOut(t *testing.T) {
	// The predator's steady state is 2(1 - 1/K), but as a density it stops at zero. That of v is 2 - K.
	const sweep = "model: {species: [n, p, v], parameters: {K: 2}, equations: {n: n*(1 - n/K) - n*p/(1+n), p: 2*n*p/(1+n) - p, v: 2 - K - v}}\n" +
		"network: {kind: star, nodes: 3}\n"
	for axis, want := range map[string]bool{"[5, 0.5]": true, "[5, 3]": false} {
		notes := strings.Join(mustLoad(t, sweep, "sweep.K="+axis).Notes(), "\n")
		if got := strings.Contains(notes, "the steady state of v goes from -3 to 1.5 "); got != want || strings.Contains(notes, "of p goes") {
			t.Errorf("for %s the notes are %q", axis, notes)
		}
	}
}

func TestAnAnalysisThatDoesNotSuitTheModelIsRefusedAtItsKey(t *testing.T) {
	const sweep = "model: {species: [u], parameters: {r: 1}, noise: {xi: local}, equations: {u: r - u + %s}}\n" +
		"network: {kind: ring, nodes: 3}\nsweep: {r: [1, 2]}\n%s"
	for _, c := range []struct{ term, key, want string }{
		{"sin(t)", "protocol: linear", "scan.yaml:4: protocol: the equations depend on t"},
		{"sin(t)", "continuation: true", "scan.yaml:4: continuation: the equations depend on t"},
		{"xi", "continuation: true", "scan.yaml:4: continuation: the equations have noise"},
		{"xi", "integrate: {method: stiff}", "scan.yaml:4: integrate.method: a model with noise"},
		{"index", "measure: [mean-field]", "by diffusion alone; here the patches differ"},
	} {
		_, err := loadText(t, fmt.Sprintf(sweep, c.term, c.key), nil)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s gives %v, want %q", c.key, c.term, err, c.want)
		}
	}
}

func TestEquationsThatCannotBeIntegratedAreRefused(t *testing.T) {
	for equation, want := range map[string]string{
		"a*b": "must be linear in it", "exp(a)": "must be linear in it", "laplacian(a*u)": "multiply the whole term",
		"mean(u)": "use neighbours on a complete layer", "normal()": "declare a noise", "t - u": "give transient and average",
	} {
		p, err := loadText(t, "model: {species: [u], noise: {a: local, b: shared}, guess: {u: 1}, equations: {u: "+equation+"}}\nnetwork: {kind: ring, nodes: 3}\nstart: {kind: values, u: 1}", nil)
		if err == nil {
			_, err = p.Check()
		}
		if !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", equation, err, want)
		}
	}
}
