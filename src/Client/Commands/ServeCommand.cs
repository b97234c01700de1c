using System.CommandLine;
using System.IO.Hashing;
using System.Text;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Proxy;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Origins;
using HierCache.Scenarios;
using HierCache.Silo.Clustering;
using HierCache.Silo.Commands;
using HierCache.Silo.Edge;
using HierCache.Silo.Hosting;
using HierCache.Simulation.Replay;

namespace HierCache.Client.Commands;

internal sealed class ServeCommand(Command command)
{
    private const string DefaultListener = "http://127.0.0.1:8080";

    private readonly Option<string[]> _origins = AddList(
        command,
        "--origin",
        "[host=]url",
        "Where misses go. With host=, only for requests to that host."
    );
    private readonly Option<string[]> _listeners = AddList(
        command,
        "--listen",
        "[cache=]url",
        $"Where clients connect; {DefaultListener} by default. With cache=, they all use that edge. 'none' only hosts caches."
    );
    private readonly Option<string?> _log = command.AddText(
        "--access-log",
        "file",
        "Append a line for each request, which run and analyze read; - is standard output."
    );
    private readonly Option<bool> _preserveHost = command.AddOption<bool>(
        "--preserve-host",
        "Send the origin the client's Host, not its own."
    );
    private readonly Option<string?> _timeout = command.AddText(
        "--origin-timeout",
        "time",
        "How long an origin has to begin its answer.",
        "20s"
    );
    private readonly Option<string?> _authority = command.AddText(
        "--origin-ca",
        "file.pem",
        "An authority to trust for https origins."
    );
    private readonly Option<string?> _stale = command.AddText(
        "--stale-when-down",
        "time",
        "How far past its lifetime a response may stand in for an unreachable origin, unless it forbids that.",
        "1h"
    );
    private readonly Option<string?> _largest = command.AddText(
        "--max-object-size",
        "size",
        "Larger bodies pass through uncached.",
        "64MiB"
    );
    private readonly Option<string?> _inFlight = command.AddText(
        "--max-in-flight",
        "size",
        "What bodies on their way to caches may hold together. Past it they pass through uncached.",
        "512MiB"
    );
    private readonly Option<string?> _misses = command.AddText(
        "--max-misses",
        "count",
        "Requests at one time that are not hits on this silo. More get a 503.",
        "2048"
    );
    private readonly ScenarioOptions _scenarios = new(command, fallback: "default-serve");
    private readonly SiloOptions _silo = new(command);

    public static Command Create()
    {
        var command = new Command("serve", "Serve HTTP through a scenario's cache tree, as a caching reverse proxy.");
        command.SetAction(new ServeCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache serve --origin https://origin.example",
            "hiercache serve best.yaml --origin https://origin.example --listen http://0.0.0.0:8080 --access-log access.log",
            "hiercache serve tree.yaml --cluster localhost --origin http://127.0.0.1:9000 --listen edge-0=http://127.0.0.1:8080"
        );
    }

    private static Option<string[]> AddList(Command command, string name, string helpName, string description) =>
        command.AddOption<string[]>(name, $"{description} Repeat it for more.", helpName);

    /// <summary><c>NAME=URL</c> or <c>URL</c>.</summary>
    private static (string? Name, Value Address) Split(string option, string text) =>
        text.IndexOf('=') is > 0 and var mark && !text[..mark].Contains("://")
            ? (text[..mark], Value.OfOption(option, text[(mark + 1)..]))
            : (null, Value.OfOption(option, text));

    /// <summary>Lifetimes and links are real now, so the scenario's own are left out.</summary>
    private static Design DesignOf(Scenario scenario, CancellationToken cancel)
    {
        scenario.CheckGroupSizes();
        var settings = scenario.Tree.Caches.Select(cache => cache.Settings).Distinct().ToList();
        if (scenario.NeedsNextUse)
            throw new BadInputException(
                "belady needs to know future requests, so it can only be replayed. Choose another policy to serve with"
            );
        if (scenario.HasCapacityInPercent && scenario.Workload.Source is null)
            throw new BadInputException(
                "a capacity in percent is a share of a workload, and the scenario has none. Give it in bytes"
            );
        if (settings.Exists(one => one.Capacity.Unit == CapacityUnit.Objects))
            Terminal.Warn("a capacity in objects, or an unlimited one, puts no bound on memory");
        if (settings.Exists(one => one.Cooperation?.Bands.Length > 1))
            Terminal.Warn("an object's size is not known before it is found, so bySize has no effect on serving");
        var tree = scenario.HasCapacityInPercent
            ? scenario.Tree.Resolve(ReplayPlan.TotalsOf(scenario, cancel).DistinctBytes)
            : scenario.Tree;
        return new Design(tree, scenario.Placement.Rule, scenario.Seed) { Network = null };
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var silo = _silo.Read(parsed);
        var routes = ReadOrigins(parsed);
        var design = DesignOf(scenario, cancel);
        var listeners = ReadListeners(parsed, scenario.Tree);
        using var origins = new OriginClient(
            routes,
            TimeSpan.FromSeconds(Math.Min(parsed.Given(_timeout)!.Seconds(min: 1e-3), 600)),
            parsed.GetValue(_preserveHost),
            Certificates.ClientTrusting(parsed.GetValue(_authority) is { } file ? Certificates.Authorities(file) : null)
        );

        // Silos serve one tree if they were given the same caches and origins.
        var identity =
            $"{silo.Cluster.Id}\n{scenario.Text.Set("workload=null")}\n{string.Join('\n', routes.OrderBy(route => route.Key, StringComparer.Ordinal))}";
        var serving = new ServingSettings(
            $"{XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(identity)):x16}"[..12],
            design,
            origins,
            [.. listeners.Select(listener => listener.Edge).OfType<int>().Distinct()],
            new BodyLimits(parsed.Given(_largest)!.Bytes(), parsed.Given(_inFlight)!.Bytes()),
            parsed.Given(_stale)!.Seconds()
        );
        var mostMisses = parsed.Given(_misses)!.Count(1, 1_000_000);
        foreach (var listener in listeners)
            Listener.CheckFree(listener.Address.Endpoint, _listeners.Name);

        await using var log = parsed.GetValue(_log) is { } path
            ? new AccessLog(path, design.Tree, Terminal.Warn)
            : null;
        await SiloHost.RunAsync(
            silo,
            new EdgeRole(new EdgeSettings(serving, listeners, mostMisses, log), silo),
            cancel
        );
    }

    private Dictionary<string, Uri> ReadOrigins(ParseResult parsed)
    {
        var routes = new Dictionary<string, Uri>();
        foreach (var (host, address) in (parsed.GetValue(_origins) ?? []).Select(text => Split(_origins.Name, text)))
        {
            if (!routes.TryAdd(Resources.Of(host ?? "", "/").Host, address.Address()))
                throw address.Error(
                    host is null ? "only one origin can be without a host" : $"the host '{host}' has two origins"
                );
        }

        return routes.Count > 0
            ? routes
            : throw new BadInputException(
                "--origin is missing: give the address that misses go to, such as --origin https://origin.example"
            );
    }

    private List<EdgeListener> ReadListeners(ParseResult parsed, CacheTree tree)
    {
        var edges = tree.EdgeNames();
        List<EdgeListener> listeners =
        [
            .. (parsed.GetValue(_listeners) is [_, ..] given ? given : [DefaultListener])
                .Where(text => text != "none")
                .Select(text => Split(_listeners.Name, text))
                .Select(entry => new EdgeListener(
                    Listener.Parse(entry.Address),
                    entry.Name is null ? null
                        : edges.IndexOf(entry.Name) is >= 0 and var edge ? edge
                        : throw entry.Address.Error(
                            $"no edge cache is named '{entry.Name}'. {Suggestion.For(entry.Name, edges)}"
                        )
                )),
        ];
        return
            listeners.CountBy(listener => listener.Address.Endpoint).FirstOrDefault(same => same.Value > 1).Key
                is { } twice
            ? throw new BadInputException($"--listen: {twice} is given twice")
            : listeners;
    }
}
