package main

import (
	"fmt"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/metrics"
	"github.com/sysrisk/sysrisk/internal/service"
)

type capacityFlags struct {
	StepWorkers       int               `default:"4" placeholder:"N" help:"Monitors that need no estimates, such as a CISS, that are updated at once."`
	FilterWorkers     int               `default:"2" placeholder:"N" help:"Estimated monitors that take in new data at once."`
	EstimateWorkers   int               `default:"4" placeholder:"N" help:"Fits and bootstraps that run at once."`
	ReplayWorkers     int               `default:"1" placeholder:"N" help:"Replays that run at once. Each uses every core."`
	ModelMemory       memory.Bytes      `placeholder:"SIZE" help:"Refuse a model that needs more memory, such as 4GiB. The default is half of the container's or the machine's."`
	Retention         retention         `placeholder:"LENGTH" help:"Delete results that were superseded longer ago than this, such as 5y or 90d. The default keeps them all."`
	MetricsIndicators metrics.Selection `placeholder:"PATTERNS" help:"Export only these indicators, such as us-*/ciss,growth/*, and those that have thresholds. The word watched gives only the latter. The default is all."`
}

// mostWorkers of each queue would already need more connections than Postgres usually has.
const mostWorkers = 256

func (f *capacityFlags) check() error {
	// Workers.Queues would take a zero for the default.
	for queue, n := range map[string]int{"step": f.StepWorkers, "filter": f.FilterWorkers, "estimate": f.EstimateWorkers, "replay": f.ReplayWorkers} {
		if n < 1 || n > mostWorkers {
			return fmt.Errorf("--%s-workers is %d: give 1 to %d, or --role api for a server that does no work", queue, n, mostWorkers)
		}
	}
	return nil
}

func (f *capacityFlags) apply(config *service.Config) {
	config.Workers = engine.Workers{Step: f.StepWorkers, Filter: f.FilterWorkers, Estimate: f.EstimateWorkers, Replay: f.ReplayWorkers}
	config.ModelMemory = f.ModelMemory
	config.Retention = time.Duration(f.Retention)
	config.Indicators = f.MetricsIndicators
}
