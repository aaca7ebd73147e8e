// Package kinds lists the kinds of monitor.
package kinds

import (
	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	"github.com/sysrisk/sysrisk/internal/kinds/connectedness"
	"github.com/sysrisk/sysrisk/internal/kinds/credit"
	"github.com/sysrisk/sysrisk/internal/kinds/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/kinds/factors"
	"github.com/sysrisk/sysrisk/internal/kinds/firms"
	"github.com/sysrisk/sysrisk/internal/kinds/growth"
	"github.com/sysrisk/sysrisk/internal/kinds/hurdle"
	"github.com/sysrisk/sysrisk/internal/kinds/interpolation"
	"github.com/sysrisk/sysrisk/internal/kinds/qvar"
	"github.com/sysrisk/sysrisk/internal/kinds/stress"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/kinds/warning"
	"github.com/sysrisk/sysrisk/internal/monitor"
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
		firms.Kind(),
		connectedness.Kind(),
		warning.Kind(),
	}
}
