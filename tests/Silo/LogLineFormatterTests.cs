using System.Text.Json.Nodes;
using HierCache.Silo.Logging;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace HierCache.Tests.Silo;

public class LogLineFormatterTests
{
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));

    [Fact]
    public void A_flood_of_one_warning_is_cut_and_counted_and_hides_no_other()
    {
        var formatter = new LogLineFormatter(LogStyle.Json, _time);
        var flood = Enumerable.Range(0, 100).Select(_ => Write(formatter, eventId: 1, "down")).ToList();
        Assert.Equal(RateLimiter.MessagesPerPeriod, flood.Count(line => line != ""));
        Assert.NotEqual("", Write(formatter, eventId: 2, "another"));

        _time.Advance(RateLimiter.Period);
        var next = JsonNode.Parse(Write(formatter, eventId: 1, "down"));
        Assert.Equal(
            ("warning", "down", 95),
            ((string)next["level"], (string)next["message"], (int)next["suppressed"])
        );
    }

    [Fact]
    public void A_client_s_text_cannot_add_a_line_or_command_a_terminal()
    {
        var line = Write(new LogLineFormatter(LogStyle.Text, _time), eventId: 1, "/a\nerror: forged\u001b[2J");
        Assert.Equal("2026-01-01T00:00:00.000Z warning: /a error: forged\\x1b[2J\n", line);
    }

    private static string Write(LogLineFormatter formatter, int eventId, string message)
    {
        var text = new StringWriter { NewLine = "\n" };
        var entry = new LogEntry<string>(LogLevel.Warning, SiloLog.ProxyCategory, eventId, message, null, (state, _) =>
            state
        );
        formatter.Write(entry, scopeProvider: null, text);
        return text.ToString();
    }
}
