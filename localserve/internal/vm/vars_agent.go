package vm

import (
	"slices"

	"github.com/vcl/vcl/localserve/internal/agent"
	"github.com/vcl/vcl/localserve/message"
)

func agentVariables() []variable {
	rows := []variable{
		agentText("client.bot.name", func(a *agent.Agent) string { return a.Bot }),
		agentText("client.browser.name", func(a *agent.Agent) string { return a.Browser }),
		agentText("client.browser.version", func(a *agent.Agent) string { return a.BrowserVersion }),
		derived("client.class.bot", "client.bot.name", func(name String) bool { return name.Set }),
		derived("client.class.browser", "client.browser.name", func(name String) bool { return name.Set }),
		isDevice("client.display.touchscreen", agent.Phone, agent.Tablet),
		live("client.identified", func(c *Context) bool { return *c.userAgent() != agent.Agent{} }),
		agentText("client.os.name", func(a *agent.Agent) string { return a.OS }),
		agentText("client.os.version", func(a *agent.Agent) string { return a.OSVersion }),
		isDevice("client.platform.ereader", agent.EReader),
		isDevice("client.platform.gameconsole", agent.Console),
		agentText("client.platform.hwtype", func(a *agent.Agent) string { return string(a.Device) }),
		isDevice("client.platform.mediaplayer", agent.MediaPlayer),
		isDevice("client.platform.mobile", agent.Phone),
		agentText("client.platform.model", func(a *agent.Agent) string { return a.Model }),
		isDevice("client.platform.smarttv", agent.TV),
		isDevice("client.platform.tablet", agent.Tablet),
		isDevice("client.platform.tvplayer", agent.TV, agent.MediaPlayer),
		agentText("client.platform.vendor", func(a *agent.Agent) string { return a.Vendor }),

		standIn("fastly.bot.analyzed", false),
		standIn("fastly.bot.category", ""),
		standIn("fastly.bot.detected", false),
		standIn("fastly.bot.name", ""),
	}
	for _, class := range [...]string{"checker", "downloader", "feedreader", "filter", "masquerading", "spam"} {
		rows = append(rows, standIn("client.class."+class, false))
	}
	for _, measure := range [...]string{"height", "ppi", "width"} {
		rows = append(rows, standIn("client.display."+measure, int64(-1)))
	}
	for _, category := range [...]string{
		"accessibility", "ai_crawler", "ai_fetcher", "content_fetcher", "headless", "monitoring_and_site_tools",
		"online_marketing", "page_preview", "platform_integrations", "research", "search_engine_crawler",
		"search_engine_optimization", "security_tools", "verified",
	} {
		rows = append(rows, standIn("fastly.bot.category.is_"+category, false))
	}
	return rows
}

func (c *Context) userAgent() *agent.Agent {
	if header := c.Req.Header.Get(message.NewName("User-Agent")); c.agent == nil || c.agentOf != header {
		c.agent, c.agentOf = agent.Parse(header), header
	}
	return c.agent
}

// agentText is not set if the User-Agent does not tell.
func agentText(name string, of func(*agent.Agent) string) variable {
	return live(name, func(c *Context) String {
		value := of(c.userAgent())
		return textIf(value, value != "")
	})
}

func isDevice(name string, devices ...agent.Device) variable {
	return derived(name, "client.platform.hwtype", func(device string) bool {
		return slices.Contains(devices, agent.Device(device))
	})
}
