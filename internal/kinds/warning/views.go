package warning

import (
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

func views() []monitor.View {
	return []monitor.View{
		{
			Name: "scores", Summary: "The area under the ROC curve, and each threshold's misses, false alarms and usefulness",
			Reply: monitor.ReplyOf[Score, summary](), Serve: serveScores,
			Params: []monitor.Param{
				{Name: "theta", Doc: "Weight of missed crises, between 0 and 1. The default is the definition's."},
				{Name: "levels", Doc: "Thresholds to score, with commas between. The default is every value that the signal has had."},
			},
		},
		viewOf("rules", "The best threshold, the fixed levels, and the threshold chosen on earlier data only", (*scores).rules),
		viewOf("roc", "The corners of the ROC curve", (*scores).roc),
		viewOf("cases", "Each case's own area, and its errors at the pooled best threshold", (*scores).cases),
		viewOf("crises", "Each crisis, and whether and how early it was called", (*scores).crises),
	}
}

// viewOf makes a view of a list that takes no parameters.
func viewOf[T any](name, about string, list func(*scores) []T) monitor.View {
	serve := func(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
		s, err := readScores(ctx, p)
		if err != nil {
			return nil, err
		}
		return monitor.TableOf(list(s), s.summary(s.Theta), nil)
	}
	return monitor.View{Name: name, Summary: about, Reply: monitor.ReplyOf[T, summary](), Serve: serve}
}

func serveScores(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	s, err := readScores(ctx, p)
	if err != nil {
		return nil, err
	}
	theta, err := q.Number("theta", s.Theta)
	if err != nil {
		return nil, err
	}
	if theta <= 0 || theta >= 1 {
		return nil, fault.Invalidf("theta", "%g is not a weight: give a number between 0 and 1, such as 0.7", theta)
	}
	points := s.curve[1:]
	if q.Get("levels") != "" {
		points = nil
		for text := range strings.SplitSeq(q.Get("levels"), ",") {
			level, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			if err != nil || math.IsNaN(level) || math.IsInf(level, 0) {
				return nil, fault.Invalidf("levels", "%q is not a number: give a list such as 2,10", text)
			}
			points = append(points, s.curve.At(level))
		}
	}
	list := make([]Score, len(points))
	for i, point := range points {
		list[i] = scoreOf(point, theta)
	}
	return monitor.TableOf(list, s.summary(theta), nil)
}
