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
internal static class SiloLog
{
    public const string ProxyCategory = "HierCache.Proxy";
    public const string ClusterCategory = "HierCache.Cluster";

    /// <summary>What a silo says as it starts. It is shown at every log level.</summary>
    public const string StartUpCategory = "HierCache.StartUp";

    /// <summary>Reloads, and joining again. These are shown at every log level too, but with their time.</summary>
    public const string EventCategory = "HierCache.Events";

    // Shown only from the information level down. With the first on at all, ASP.NET makes a trace for every request.
    // The others repeat, without the URL or the silo, failures that are logged where they matter.
    private static readonly string[] QuietCategories =
    [
        "Microsoft.AspNetCore.Hosting.Diagnostics",
        "Yarp",
        "Polly",
        "Microsoft.Extensions.Hosting.Internal.Host",
        "Orleans.Messaging",
        "Orleans.Runtime.AsyncTimer",
        "Orleans.Runtime.CallbackData",
        "Orleans.Runtime.GrainCallCancellationManager",
        "Orleans.Runtime.GrainDirectory",
        "Orleans.Runtime.MembershipService.MembershipSystemTarget",
        "Orleans.Runtime.MembershipService.MembershipTableManager",
        "Orleans.Runtime.MembershipService.SiloHealthMonitor",
        "Orleans.Runtime.Metadata",
    ];

    // Their warnings come from healthy silos too: advice to use the server GC, and a stall before the first check.
    private static readonly string[] OnlyErrorCategories = ["Orleans.Runtime.Silo", "Orleans.Runtime.Watchdog"];

    public static ILoggerFactory Create(LogLevel level, LogStyle style) =>
        LoggerFactory.Create(logging =>
        {
            logging.SetMinimumLevel(level);
            logging.AddFilter(StartUpCategory, LogLevel.Information);
            logging.AddFilter(EventCategory, LogLevel.Information);

            foreach (var category in level > LogLevel.Information ? QuietCategories : [])
                logging.AddFilter(category, LogLevel.None);
            foreach (var category in level == LogLevel.Warning ? OnlyErrorCategories : [])
                logging.AddFilter(category, LogLevel.Error);

            logging.Services.AddSingleton<ConsoleFormatter>(new LogLineFormatter(style, TimeProvider.System));
            logging.AddConsole(console =>
            {
                console.FormatterName = LogLineFormatter.FormatterName;
                console.LogToStandardErrorThreshold = LogLevel.Trace;

                // Requests log from I/O threads, which must not wait for a full pipe. The console says what it dropped.
                console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
            });
        });

    public static void Announce(this ILoggerFactory logs, string message) =>
        Say(logs, StartUpCategory, LogLevel.Information, message);

    public static void AnnounceWarning(this ILoggerFactory logs, string message) =>
        Say(logs, StartUpCategory, LogLevel.Warning, message);

    public static void Report(this ILoggerFactory logs, LogLevel level, string message) =>
        Say(logs, EventCategory, level, message);

    private static void Say(ILoggerFactory logs, string category, LogLevel level, string message) =>
        logs.CreateLogger(category).Log(level, default, message, exception: null, (text, _) => text);
}
