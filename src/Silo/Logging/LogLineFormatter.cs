using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using HierCache.Silo.Commands;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace HierCache.Silo.Logging;

/// <summary>
/// Writes each message as one line of text or JSON. Warnings and errors are rate-limited by their kind.
/// </summary>
internal sealed class LogLineFormatter(LogStyle style, TimeProvider time) : ConsoleFormatter(FormatterName)
{
    public const string FormatterName = "hiercache";

    private readonly RateLimiter _limiter = new(time);

    public override void Write<TState>(
        in LogEntry<TState> logEntry,
        IExternalScopeProvider? scopeProvider,
        TextWriter textWriter
    )
    {
        var suppressed = 0L;
        var isLimited = logEntry.LogLevel >= LogLevel.Warning && logEntry.Category != SiloLog.StartUpCategory;
        if (isLimited && !_limiter.Allows(logEntry.Category, logEntry.EventId.Id, out suppressed))
            return;

        textWriter.WriteLine(style == LogStyle.Json ? ToJson(logEntry, suppressed) : ToText(logEntry, suppressed));
    }

    private static string NameOf(LogLevel level) => level.ToString().ToLowerInvariant();

    private string Timestamp() => time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'");

    private string ToText<TState>(in LogEntry<TState> entry, long suppressed)
    {
        var message = entry.Formatter(entry.State, entry.Exception);
        if (entry.Category == SiloLog.StartUpCategory)
            return Terminal.Printable(entry.LogLevel == LogLevel.Warning ? $"warning: {message}" : message);

        var line = new StringBuilder($"{Timestamp()} {NameOf(entry.LogLevel)}: ");
        if (!entry.Category.StartsWith("HierCache", StringComparison.Ordinal))
            line.Append($"[{entry.Category}] ");
        line.Append(message);

        // An error is a fault of ours or of a framework, and needs its stack.
        if (entry.Exception is { } cause)
            line.Append(entry.LogLevel >= LogLevel.Error ? $" ({cause})" : $" ({cause.Message})");
        if (suppressed > 0)
            line.Append($" [and {suppressed:N0} like it before this]");
        return Terminal.Printable(line.ToString().ReplaceLineEndings(" "));
    }

    private string ToJson<TState>(in LogEntry<TState> entry, long suppressed)
    {
        var line = new JsonObject
        {
            ["time"] = Timestamp(),
            ["level"] = NameOf(entry.LogLevel),
            ["category"] = entry.Category,
            ["message"] = entry.Formatter(entry.State, entry.Exception),
        };
        if (entry.EventId.Name is { } name)
            line["event"] = name;
        if (entry.Exception is { } cause)
            line["exception"] = cause.ToString();
        if (suppressed > 0)
            line["suppressed"] = suppressed;

        var values = entry.State as IEnumerable<KeyValuePair<string, object?>> ?? [];
        foreach (var (key, value) in values.Where(pair => pair.Key != "{OriginalFormat}"))
            line.TryAdd(JsonNamingPolicy.CamelCase.ConvertName(key), value?.ToString());
        return line.ToJsonString();
    }
}
