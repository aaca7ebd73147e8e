package firms

import (
	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// A row has the system's indicators, then each firm's return, and then a block for
// each firm. So one read gives the history of all returns, or of one firm.
const (
	totalSRISK = iota
	firmCount
	totalCap
	totalDebt
	totalConnectedness
	connectedFirms
	absorptionRatio
	absorptionShift
	absorptionFirms
	marketVolatility
	marketReturn
	firstReturn
)

var systemIndicators = [firstReturn]string{
	"srisk", "firms", "cap", "debt", "connectedness", "connectedness_firms", "absorption", "absorption_shift", "absorption_firms",
	"volatility_" + marketName, "return_" + marketName,
}

// marketName stands for the index where results list it among the firms.
const marketName = "market"

// The positions within a firm's block.
const (
	ownSRISK = iota
	ownCap
	ownDebt
	ownVolatility
	ownCorrelation
	ownBeta
	ownLRMES
	ownMES
	ownDeltaCoVaR
	ownDistance
	ownPD
	ownAssets
	ownAssetVolatility
	ownNet
	blockLen
)

var firmIndicators = [blockLen]string{
	"srisk", "cap", "debt", "volatility", "correlation", "beta", "lrmes", "mes", "delta_covar", "distance", "pd_percent", "asset_value", "asset_volatility", "net",
}

// block is one firm's part of a row.
type block [blockLen]float64

func (b *block) position() srisk.Position {
	return srisk.Position{Debt: b[ownDebt], Cap: b[ownCap], LRMES: b[ownLRMES]}
}

// blockStart is the position of a firm's block in a row.
func (d *Definition) blockStart(firm int) int { return firstReturn + len(d.Firms) + firm*blockLen }

func (d *Definition) block(row monitor.Row, firm int) *block {
	return (*block)(row.Numbers[d.blockStart(firm):])
}

func (f Firm) indicator(position int) string { return firmIndicators[position] + "_" + f.Name }

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	names := append(make([]string, 0, d.blockStart(len(d.Firms))), systemIndicators[:]...)
	for _, f := range d.Firms {
		names = append(names, "return_"+f.Name)
	}
	for _, f := range d.Firms {
		for position := range blockLen {
			names = append(names, f.indicator(position))
		}
	}
	return monitor.Layout{Frequency: series.Daily, Indicators: names}
}
