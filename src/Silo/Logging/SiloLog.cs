using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace HierCache.Silo.Logging;

internal enum LogStyle
{
    Text,
    Json,
}

/// <summary>A silo's log, on standard error.</summary>
internal static partial class SiloLog
{
    public const string ProxyCategory = "HierCache.Proxy";

    /// <summary>What a silo says as it starts. It is shown at every log level.</summary>
    public const string StartUpCategory = "HierCache.StartUp";

    public static ILoggerFactory Create(LogLevel level, LogStyle style) =>
        LoggerFactory.Create(logging =>
        {
            logging.SetMinimumLevel(level);
            logging.AddFilter(StartUpCategory, LogLevel.Information);

            // With this on at any level, ASP.NET makes a trace and a scope for every request.
            if (level > LogLevel.Information)
                logging.AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);

            logging.Services.AddSingleton<ConsoleFormatter>(new LogLineFormatter(style, TimeProvider.System));
            logging.AddConsole(console =>
            {
                console.FormatterName = LogLineFormatter.FormatterName;
                console.LogToStandardErrorThreshold = LogLevel.Trace;

                // Requests log from I/O threads, which must not wait for a full pipe. The console says what it dropped.
                console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
            });
        });

    public static void Announce(this ILoggerFactory logs, string message) => Say(logs, LogLevel.Information, message);

    public static void WarnAtStart(this ILoggerFactory logs, string message) => Say(logs, LogLevel.Warning, message);

    private static void Say(ILoggerFactory logs, LogLevel level, string message) =>
        logs.CreateLogger(StartUpCategory).Log(level, default, message, exception: null, (text, _) => text);
}
