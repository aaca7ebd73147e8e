// Package kinds lists the kinds of monitor.
package kinds

import (
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor/credit"
	"github.com/sysrisk/sysrisk/internal/monitor/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/monitor/factors"
	"github.com/sysrisk/sysrisk/internal/monitor/growth"
	"github.com/sysrisk/sysrisk/internal/monitor/hurdle"
	"github.com/sysrisk/sysrisk/internal/monitor/interpolation"
	"github.com/sysrisk/sysrisk/internal/monitor/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor/stress"
	"github.com/sysrisk/sysrisk/internal/monitor/tracker"
)

// All returns every kind.
func All() []monitor.Kind {
	return []monitor.Kind{
		ciss.Kind(),
		credit.Kind(),
		growth.Kind(),
		factors.Kind(),
		interpolation.Kind(),
		stress.Kind(),
		defaultfactors.Kind(),
		hurdle.Kind(),
		qvar.Kind(),
		tracker.Kind(),
	}
}
