package dana

import (
	"fmt"
	"time"
)

// Order is one try at collecting a cycle's payment.
type Order struct {
	// MerchantTransID is the idempotency key: under a new one the customer pays
	// again. Derive it from the cycle's TransactionID and a counter that goes up
	// only after a settled decline. Required, at most 64 characters.
	MerchantTransID string `json:"merchantTransId"`
	// Title is required.
	Title string `json:"title"`
	// Amount is required and must be positive.
	Amount Money `json:"amount"`

	MerchantTransType string `json:"merchantTransType,omitempty"`
	Memo              string `json:"memo,omitempty"`
	// CreatedTime and ExpiryTime are sent if set, to the second. They never
	// default to the clock, since a resend must be the same request.
	CreatedTime time.Time    `json:"createdTime,omitzero"`
	ExpiryTime  time.Time    `json:"expiryTime,omitzero"`
	Goods       []OrderGoods `json:"goods,omitempty"`
}

// OrderGoods is a line of an [Order]. Every field is optional.
type OrderGoods struct {
	MerchantGoodsID string `json:"merchantGoodsId,omitempty"`
	Description     string `json:"description,omitempty"`
	Category        string `json:"category,omitempty"`
	Price           Money  `json:"price,omitzero"`
	Unit            string `json:"unit,omitempty"`
	// Quantity is a decimal, such as "1" or "3.2".
	Quantity           string `json:"quantity,omitempty"`
	MerchantShippingID string `json:"merchantShippingId,omitempty"`
	SnapshotURL        string `json:"snapshotUrl,omitempty"`
	ExtendInfo         string `json:"extendInfo,omitempty"`
}

// EnvInfo describes where an order came from. Every field is optional, and the
// sourcePlatform and terminalType that DANA fixes are always sent.
type EnvInfo struct {
	SessionID          string `json:"sessionId,omitempty"`
	TokenID            string `json:"tokenId,omitempty"`
	WebsiteLanguage    string `json:"websiteLanguage,omitempty"`
	ClientIP           string `json:"clientIp,omitempty"`
	OSType             string `json:"osType,omitempty"`
	AppVersion         string `json:"appVersion,omitempty"`
	SDKVersion         string `json:"sdkVersion,omitempty"`
	OrderTerminalType  string `json:"orderTerminalType,omitempty"`
	OrderOSType        string `json:"orderOsType,omitempty"`
	MerchantAppVersion string `json:"merchantAppVersion,omitempty"`
	ExtendInfo         string `json:"extendInfo,omitempty"`
}

func (o *Order) validate(p *problems) {
	p.required("Order.MerchantTransID", o.MerchantTransID, maxID)
	p.required("Order.Title", o.Title, unlimited)
	p.amount("Order.Amount", o.Amount)
	p.optional("Order.MerchantTransType", o.MerchantTransType, unlimited)
	p.optional("Order.Memo", o.Memo, unlimited)
	p.time("Order.CreatedTime", o.CreatedTime)
	p.time("Order.ExpiryTime", o.ExpiryTime)
	for i, goods := range o.Goods {
		for _, problem := range goods.validate() {
			*p = append(*p, fmt.Sprintf("Order.Goods[%d].%s", i, problem))
		}
	}
}

func (g *OrderGoods) validate() (p problems) {
	p.optional("MerchantGoodsID", g.MerchantGoodsID, maxID)
	p.optional("Description", g.Description, unlimited)
	p.optional("Category", g.Category, unlimited)
	if free := g.Price.Minor == 0 && currencyNumbers[g.Price.Currency] != ""; !free && g.Price != (Money{}) {
		p.amount("Price", g.Price)
	}
	p.optional("Unit", g.Unit, unlimited)
	p.optional("Quantity", g.Quantity, unlimited)
	p.optional("MerchantShippingID", g.MerchantShippingID, maxID)
	p.optional("SnapshotURL", g.SnapshotURL, unlimited)
	p.optional("ExtendInfo", g.ExtendInfo, unlimited)
	return p
}

func (e *EnvInfo) validate(p *problems) {
	p.optional("EnvInfo.SessionID", e.SessionID, unlimited)
	p.optional("EnvInfo.TokenID", e.TokenID, unlimited)
	p.optional("EnvInfo.WebsiteLanguage", e.WebsiteLanguage, unlimited)
	p.optional("EnvInfo.ClientIP", e.ClientIP, unlimited)
	p.optional("EnvInfo.OSType", e.OSType, unlimited)
	p.optional("EnvInfo.AppVersion", e.AppVersion, unlimited)
	p.optional("EnvInfo.SDKVersion", e.SDKVersion, unlimited)
	p.optional("EnvInfo.OrderTerminalType", e.OrderTerminalType, unlimited)
	p.optional("EnvInfo.OrderOSType", e.OrderOSType, unlimited)
	p.optional("EnvInfo.MerchantAppVersion", e.MerchantAppVersion, unlimited)
	p.optional("EnvInfo.ExtendInfo", e.ExtendInfo, unlimited)
}

type wireOrder struct {
	OrderTitle        string      `json:"orderTitle"`
	OrderAmount       valueMoney  `json:"orderAmount"`
	MerchantTransID   string      `json:"merchantTransId"`
	MerchantTransType string      `json:"merchantTransType,omitempty"`
	OrderMemo         string      `json:"orderMemo,omitempty"`
	CreatedTime       string      `json:"createdTime,omitempty"`
	ExpiryTime        string      `json:"expiryTime,omitempty"`
	Goods             []wireGoods `json:"goods,omitempty"`
}

// wireGoods is OrderGoods, whose members have DANA's names, with another price.
type wireGoods struct {
	OrderGoods
	Price valueMoney `json:"price,omitzero"`
}

type wireEnvInfo struct {
	platform
	EnvInfo
}

func (o *Order) wire() wireOrder {
	w := wireOrder{
		OrderTitle:        o.Title,
		OrderAmount:       o.Amount.asValue(),
		MerchantTransID:   o.MerchantTransID,
		MerchantTransType: o.MerchantTransType,
		OrderMemo:         o.Memo,
		CreatedTime:       wireTime(o.CreatedTime),
		ExpiryTime:        wireTime(o.ExpiryTime),
	}
	for _, goods := range o.Goods {
		w.Goods = append(w.Goods, wireGoods{goods, goods.Price.asValue()})
	}
	return w
}
