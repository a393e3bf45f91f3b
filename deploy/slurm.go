package deploy

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Slurm describes a batch job.
type Slurm struct {
	// Program is turingsweep's path. Source and Overrides are as for sweeps.Load.
	Program, Source string
	Overrides       []string
	// Output defaults to out/NAME.
	Output      string
	Nodes, CPUs int
	// Array, if not zero, is the number of tasks of a job array, which replaces coordinator and workers.
	Array int
	// These are in Slurm's own forms. All but Time may be empty.
	Time, Memory, Partition, Account string
	// Listen is the coordinator's address.
	Listen string
}

// Write prints the script. Relative paths keep the meaning that they have in the working folder.
func (s Slurm) Write(w io.Writer, plan *sweeps.Plan) error {
	const word = `[\w.,@+-]+`
	err := cmp.Or(atLeast("nodes", s.Nodes, 1), atLeast("cpus", s.CPUs, 1), atLeast("array", s.Array, 0),
		matches("time", cmp.Or(s.Time, " "), `(\d{1,4}-)?\d{1,6}(:\d{1,2}){0,2}`, "90, 8:00:00 or 2-12"),
		matches("memory", s.Memory, `\d+[KMGTkmgt]?`, "4G"), matches("partition", s.Partition, word, "batch"), matches("account", s.Account, word, "ecology"))
	if err != nil {
		return err
	}
	if s.Array > 0 && s.Nodes > 1 {
		return badinput.Errorf("each task of an array has one node, so --nodes does not go with --array")
	}
	if strings.Contains(s.Program, string(filepath.Separator)+"go-build") {
		return badinput.Errorf("`go run` deletes its program when it ends; use `go install ./cmd/turingsweep`, or give --program")
	}
	folder, err := os.Getwd()
	if err != nil {
		return err
	}
	name := safeName(plan.Name())
	s.Output, s.Listen = cmp.Or(s.Output, filepath.Join("out", name)), cmp.Or(s.Listen, ":0")
	return templates.ExecuteTemplate(w, "slurm.sh.tmpl", map[string]any{
		"S": s, "Name": name, "Folder": folder, "LastTask": s.Array - 1,
		// Slurm may send the signal up to a minute early.
		"Warning": max(5, min(120, seconds(s.Time)/10)),
	})
}

// seconds reads a time limit: minutes, M:S, H:M:S, or days and then H, H:M or H:M:S.
func seconds(limit string) (total int) {
	fields := strings.FieldsFunc(limit, func(r rune) bool { return r == '-' || r == ':' })
	units := []int{86400, 3600, 60, 1}
	if !strings.Contains(limit, "-") {
		units = units[min(2, 4-len(fields)):]
	}
	for i, field := range fields {
		n, _ := strconv.Atoi(field) // it has matched the pattern
		total += n * units[i]
	}
	return total
}
