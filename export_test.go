package dana

// ListedCodes returns "Method CODE" for every classified code, with the method
// "Any" for the common ones.
func ListedCodes() (listed []string) {
	for _, e := range []endpoint{
		{name: "Any", codes: commonCodes},
		createSubscription, querySubscription, removeSubscription, queryTransactions, testScheduler,
		createScheduledPayment, queryPayment, cancelPayment, refundPayment, queryRefunds, applyToken, applyOTT,
	} {
		for code := range e.codes {
			listed = append(listed, e.name+" "+code)
		}
	}
	return listed
}
