using HierCache.Caching;
using HierCache.Silo.Edge;
using HierCache.Silo.Hosting;
using HierCache.Silo.Logging;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Reloading;

/// <summary>The properties are the fields of its JSON.</summary>
/// <param name="Changed">The paths in the scenario and the options that now have other values.</param>
/// <param name="NeedsRestart">The options whose new values were not applied.</param>
/// <param name="Error">Why nothing was applied. Null if it was.</param>
internal sealed record ReloadResult(IReadOnlyList<string> Changed, IReadOnlyList<string> NeedsRestart, string? Error)
{
    private const int MaxNamed = 10;

    public override string ToString()
    {
        if (Error is not null)
            return $"the reload changed nothing: {Error}";

        var changed = Changed.Count == 0 ? "" : $" Changed: {Name(Changed)}.";
        var needsRestart = NeedsRestart.Count == 0 ? "" : $" Only a restart can change: {Name(NeedsRestart)}.";
        return $"Reloaded.{changed}{needsRestart}";
    }

    private static string Name(IReadOnlyList<string> settings)
    {
        var named = string.Join(", ", settings.Take(MaxNamed));
        return settings.Count > MaxNamed ? $"{named} and {settings.Count - MaxNamed:N0} more" : named;
    }
}

/// <summary>Reads a running silo's configuration again, and applies it. All is read before anything changes.</summary>
internal sealed class Reloader(Configuration first, Func<Configuration> read, EdgeRole? edge, ILoggerFactory logs)
{
    private readonly Lock _oneAtATime = new();
    private readonly Configuration _first = first;
    private Configuration _current = first;

    /// <summary>The files as they were at the last reload, whether or not it was applied.</summary>
    public FileStamp[] Loaded { get; private set; } = FileStamp.AllOf(first.Files);

    /// <summary>It may take seconds, to move large caches.</summary>
    public ReloadResult Reload()
    {
        lock (_oneAtATime)
        {
            Loaded = FileStamp.AllOf(_current.Files);
            var result = TryReload();
            if (result is { Error: null, NeedsRestart: [] })
                logs.Announce($"{result}");
            else
                logs.AnnounceWarning($"{result}");
            return result;
        }
    }

    private static List<string> Differing(
        IReadOnlyDictionary<string, string>? one,
        IReadOnlyDictionary<string, string>? other
    )
    {
        if (one is null || other is null)
            return [];
        return [.. one.Keys.Union(other.Keys).Where(key => one.GetValueOrDefault(key) != other.GetValueOrDefault(key))];
    }

    private ReloadResult TryReload()
    {
        try
        {
            return Apply(read());
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return new ReloadResult(Changed: [], NeedsRestart: [], error.Message);
        }
    }

    private ReloadResult Apply(Configuration next)
    {
        var changed = Differing(_current.Edge?.Serving.Written, next.Edge?.Serving.Written);
        if (next.Edge?.Serving.TreeId != _first.Edge?.Serving.TreeId)
        {
            throw new BadInputException(
                "a tree of another shape needs a restart. The shape is the caches' number and names, "
                    + "their parents and their cooperation"
            );
        }

        edge?.Reload(next.Edge!);
        if (next.Silo.Certificate is { } certificate)
            _first.Silo.Certificate?.ReplaceWith(certificate);
        if (next.Silo.Certificate?.Warning is { } warning)
            logs.AnnounceWarning(warning);
        if (next.Silo.Cluster.Tls is { } tls)
            _first.Silo.Cluster.Tls?.ReplaceWith(tls);

        if (!next.Files.SequenceEqual(_current.Files))
            Loaded = FileStamp.AllOf(next.Files);
        _current = next;
        return new ReloadResult(changed, Differing(_first.FixedOptions, next.FixedOptions), Error: null);
    }
}
