package growth

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// stages remembers what each costly step last ran on, so that it runs again
// only when that changes. Its documents stand meanwhile.
type stages struct {
	Fit, OutOfSample, Race stage
}

const stagesPart monitor.Part[stages] = "stages"

type stage struct {
	Key      fingerprint
	Warnings []string
}

// refresh runs work unless it has run on the same data, and repeats its warnings.
func (s *stage) refresh(run *monitor.Run, key fingerprint, work func() (warnings []string, err error)) error {
	if s.Key != key {
		warnings, err := work()
		if err != nil {
			return err
		}
		*s = stage{key, warnings}
	}
	for _, warning := range s.Warnings {
		run.Warnf("%s", warning)
	}
	return nil
}

type fingerprint [sha256.Size]byte

// fingerprint identifies the frame's values, and the vintages behind them.
func (f frame) fingerprint(vintages store.Edition) fingerprint {
	text := fmt.Appendln(nil, f.First, vintages)
	for _, c := range f.columns {
		text = fmt.Appendf(text, "%q %d %d\n", c.Name, c.Input, c.Len())
		// Slices of fixed-size numbers always encode.
		text, _ = binary.Append(text, binary.LittleEndian, c.Dates)
		text, _ = binary.Append(text, binary.LittleEndian, c.Values)
	}
	return sha256.Sum256(text)
}

// step is a costly step's stretch of an update's progress.
type step struct {
	from, to float64
	note     string
}

var (
	fitting       = step{0, 0.05, "fitting the quantiles"}
	bootstrapping = step{0.05, 0.35, "bootstrapping the coefficients"}
	backtesting   = step{0.35, 0.8, "backtesting"}
	racing        = step{0.8, 1, "running the horse race"}
)

func (s step) progress(run *monitor.Run) parallel.Progress {
	return func(done, total int) { run.Progress(s.from+(s.to-s.from)*float64(done)/float64(total), s.note) }
}
