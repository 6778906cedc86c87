package policytest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/policy/policytest"
)

func TestEveryPolicy(t *testing.T) { policytest.Run(t, "all") }

// forgetful shortens the memories that take a second to fill.
var forgetful = map[string]string{"adaptsize": ":interval=1000", "lecar": ":keys=100", "lirs2": ":keys=100"}

func TestParameterExtremes(t *testing.T) {
	for _, def := range policy.All() {
		lowest, highest := def.Name, def.Name
		for _, param := range def.Params {
			others := forgetful[def.Name]
			if strings.HasPrefix(others, ":"+param.Name+"=") {
				others = ""
			}
			policytest.Run(t, fmt.Sprintf("%s:%s=%v/%v%s", def.Name, param.Name, param.Min, param.Max, others))
			lowest += fmt.Sprintf(":%s=%v", param.Name, param.Min)
			highest += fmt.Sprintf(":%s=%v", param.Name, param.Max)
		}
		if len(def.Params) > 1 {
			policytest.Run(t, lowest+","+highest)
		}
	}
}

func TestAdmission(t *testing.T) {
	for _, def := range policy.All() {
		if name := def.Name + forgetful[def.Name]; def.New != nil {
			policytest.Run(t, name+":admit-size=8:admit-chance=0.7,"+name+":admit-tinylfu=1")
		}
	}
	policytest.Run(t, "qdlp:admit-after=2:admit-tinylfu=1,belady:bypass=1:admit-tinylfu=1,wtinylfu:adaptive=1:sample=1")
	// Filling the history of admit-after is slow, so it gets one policy of each shape.
	policytest.Run(t, "lru:admit-after=1/2/1e6,lru:admit-size=0,lru:admit-chance=0/1,belady:admit-after=2")
	policytest.Run(t, "s3fifo:admit-after=3,arc:admit-after=2:admit-chance=0.5")
}
