// Package firms is the kind of monitor that says which financial firms put the
// system at risk. From share prices, capitalisations and accounts it keeps each
// firm's SRISK (Brownlees and Engle 2017), MES, ΔCoVaR and distance to default, and
// the system's connectedness and absorption ratio. No row uses data after its date.
package firms

import (
	"cmp"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:  "firm_risk",
		Title: "Risk of financial firms",
		About: "Which firms would lack capital in a crash, and how much? SRISK, CoVaR and default probabilities, from share prices and accounts.",
		New: func() monitor.Definition {
			return &Definition{MarketFall: 0.4, CapitalRatio: 0.08, CoVaRQuantile: quantiles[0]}
		},
		Estimates: true,
		Views:     views(),
		Figures:   figures(),
		Forms:     forms,
	}
}

// Definition declares a market and its financial firms.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Market monitor.Input   `json:"market" doc:"Daily closing level of a broad share index. Its days are the monitor's." label:"Market index"`
	Firms  []Firm          `json:"firms" minItems:"1" maxItems:"300" nullable:"false" doc:"The banks, insurers and other firms to rank. They may list late, or fail."`
	Rate   *monitor.Input  `json:"rate,omitempty" doc:"Riskless interest rate in percent a year, for the distance to default. Without it the rate is 0." label:"Riskless rate" basic:"true"`
	State  []monitor.Input `json:"state,omitempty" maxItems:"20" doc:"Weekly or daily state variables for CoVaR, such as spreads and volatility. The monitor lags them by a week. Without any, CoVaR moves only at each fit." label:"State variables for CoVaR"`
	Units  string          `json:"units,omitempty" maxLength:"100" doc:"The units of money, for charts, such as millions of euros. The default is those of the first firm's capitalisation." label:"Units of money" basic:"true"`
	// Reporting holds for the firms that say nothing else.
	Reporting
	MarketFall     float64 `json:"market_fall,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.4" doc:"The crisis: the share of its value that the market loses in six months. 0.4 is 40%." label:"Fall of the market" basic:"true"`
	CapitalRatio   float64 `json:"capital_ratio,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.08" doc:"The equity that a firm needs, as a share of its debt plus equity. 0.08 is 8%." basic:"true"`
	CoVaRQuantile  float64 `json:"covar_quantile,omitempty" enum:"0.95,0.99" default:"0.95" doc:"The quantile of weekly losses that delta_covar is at." label:"Quantile of CoVaR"`
	PDFloorPercent float64 `json:"pd_floor_percent,omitempty" minimum:"0" maximum:"10" doc:"The least default probability, in percent, such as 0.01. It keeps the tiny ones of calm years from dominating a model that reads them." label:"Floor on default probabilities, in percent"`
}

// Reporting says how a firm's figures are stated.
type Reporting struct {
	AccountsDelayDays *int    `json:"accounts_delay_days,omitempty" minimum:"0" maximum:"730" doc:"Accounts count from this many days after their period ends. The default is 60, or 90 for annual accounts." label:"Days until accounts count"`
	AccountsScale     float64 `json:"accounts_scale,omitempty" exclusiveMinimum:"0" doc:"Multiplies the accounts, to put them in the capitalisation's units: 0.001 turns thousands into millions." label:"Scale of the accounts"`
	CapScale          float64 `json:"cap_scale,omitempty" exclusiveMinimum:"0" doc:"Multiplies the capitalisation: 0.01 turns pence into pounds." label:"Scale of the capitalisation"`
}

// Firm names the series of one firm.
type Firm struct {
	Name             string       `json:"name" minLength:"1" maxLength:"100" doc:"A short name, which ends the names of the firm's indicators, as in srisk_cedar."`
	Price            string       `json:"price" minLength:"1" doc:"Id of the series of daily closing share prices, adjusted for splits." label:"Share price"`
	Cap              string       `json:"cap,omitempty" doc:"Id of the series of market capitalisations. If it is not daily, each value is taken for its period's last day, and then moves with the price. Give this or shares." label:"Market capitalisation" basic:"true"`
	Shares           string       `json:"shares,omitempty" doc:"Id of the series of shares outstanding, adjusted for splits as the price is. The capitalisation is then the price times the latest count." label:"Shares outstanding"`
	Assets           string       `json:"assets,omitempty" doc:"Id of the series of total book assets at the end of each period. Give this with equity, or else debt." label:"Book assets" basic:"true"`
	Equity           string       `json:"equity,omitempty" doc:"Id of the series of book equity, which may be negative." label:"Book equity" basic:"true"`
	Debt             string       `json:"debt,omitempty" doc:"Id of the series of total book liabilities, deposits included, in place of assets and equity." label:"Book liabilities"`
	SeparateAccounts string       `json:"separate_accounts,omitempty" doc:"Id of the series of an insurer's separate accounts, 60% of which are taken off its debt."`
	Through          *series.Date `json:"through,omitempty" format:"date" doc:"The last day on which the firm counts, if it has failed or merged. Without it, the firm leaves 7 days after its last price." label:"Last day"`
	CapitalRatio     float64      `json:"capital_ratio,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" doc:"The firm's own capital ratio, in place of the monitor's."`
	Reporting
	// Timing is that of the price and the capitalisation. Of the accounts it says only when they count as known.
	monitor.Timing
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if err := d.Market.CheckNamed("market", monitor.Names{}); err != nil {
		return err
	}
	if d.Rate != nil {
		if err := d.Rate.CheckNamed("rate", monitor.Names{}); err != nil {
			return err
		}
	}
	for i, in := range d.State {
		if err := in.Check(fmt.Sprintf("state[%d]", i)); err != nil {
			return err
		}
	}
	names := monitor.Names{}
	owners := map[string]string{series.FoldID(d.Market.Series): "the market"}
	for i, f := range d.Firms {
		field := fmt.Sprintf("firms[%d]", i)
		if f.Name == marketName {
			return fault.Invalidf(field+".name", "%q stands for the index in the results: give the firm another name", f.Name)
		}
		if err := cmp.Or(names.Claim(field+".name", f.Name), f.check(field)); err != nil {
			return err
		}
		if owner, taken := owners[series.FoldID(f.Price)]; taken {
			return fault.Invalidf(field+".price", "%q is already the price of %s: give each firm its own", f.Price, owner)
		}
		owners[series.FoldID(f.Price)] = fmt.Sprintf("%q", f.Name)
	}
	return monitor.Names{}.ClaimAll("firms", d.Layout().Indicators)
}

func (f Firm) check(field string) error {
	switch {
	case (f.Cap == "") == (f.Shares == ""):
		return fault.Invalidf(field+".cap", "give either cap or shares")
	case (f.Assets == "") != (f.Equity == "") || (f.Assets == "") == (f.Debt == ""):
		return fault.Invalidf(field+".assets", "give either assets with equity, or debt")
	}
	for _, id := range [][2]string{
		{"price", f.Price}, {"cap", f.Cap}, {"shares", f.Shares},
		{"assets", f.Assets}, {"equity", f.Equity}, {"debt", f.Debt}, {"separate_accounts", f.SeparateAccounts},
	} {
		if err := series.CheckID(id[1]); id[1] != "" && err != nil {
			return fault.Invalidf(field+"."+id[0], "%v", err)
		}
	}
	return f.price().Check(field)
}

func (f Firm) price() monitor.Input {
	return monitor.Input{Source: monitor.Source{Series: f.Price}, Timing: f.Timing}
}

// size is the input of a firm's capitalisation or shares.
func (d *Definition) size(f Firm) monitor.Input {
	in := monitor.Input{Source: monitor.Source{Series: cmp.Or(f.Cap, f.Shares)}, Timing: f.Timing}
	if f.Shares != "" {
		// A count holds until it is changed, so it is never late.
		in.Events = new(true)
	}
	return in
}

// accounts are the inputs of a firm's assets and equity, or debt, and then of any
// separate accounts.
func (d *Definition) accounts(f Firm) (inputs []monitor.Input) {
	// A line to the next period's accounts would look ahead by months.
	timing := monitor.Timing{Projections: f.Projections, Tolerance: monitor.Tolerance{Bridge: new(0)}}
	if f.KnownAfterDays != nil {
		timing.KnownAfterDays = new(max(*f.KnownAfterDays, d.delay(f, series.Quarterly)))
	}
	for _, id := range []string{f.Assets, f.Equity, f.Debt, f.SeparateAccounts} {
		if id != "" {
			inputs = append(inputs, monitor.Input{Source: monitor.Source{Series: id}, Timing: timing})
		}
	}
	return inputs
}

// The days within which listed firms usually publish their accounts.
const usualDelay, annualDelay = 60, 90

func (d *Definition) delay(f Firm, frequency series.Frequency) int {
	switch stated := cmp.Or(f.AccountsDelayDays, d.AccountsDelayDays); {
	case stated != nil:
		return *stated
	case frequency == series.Annual:
		return annualDelay
	default:
		return usualDelay
	}
}

func (d *Definition) capitalRatio(firm int) float64 {
	return cmp.Or(d.Firms[firm].CapitalRatio, d.CapitalRatio)
}

func (d *Definition) names() (names []string) {
	for _, f := range d.Firms {
		names = append(names, f.Name)
	}
	return names
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	inputs := append([]monitor.Input{d.Market}, d.State...)
	if d.Rate != nil {
		inputs = append(inputs, *d.Rate)
	}
	return append(inputs, d.firmInputs()...)
}

// firmInputs has each firm's price, size and accounts.
func (d *Definition) firmInputs() (inputs []monitor.Input) {
	for _, f := range d.Firms {
		inputs = append(inputs, f.price(), d.size(f))
		inputs = append(inputs, d.accounts(f)...)
	}
	return inputs
}
