using HierCache.Caching;
using HierCache.Grains.Serving;
using HierCache.Silo.Edge;
using HierCache.Silo.Hosting;
using HierCache.Silo.Logging;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Reloading;

/// <summary>Reads a running silo's configuration again, and applies it. All is read before anything changes.</summary>
internal sealed class Reloader(
    Configuration first,
    Func<Configuration> read,
    EdgeRole? edge,
    LocalMember member,
    ILoggerFactory logs
)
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
            member.ReloadError = result.Error;
            logs.Report(
                result is { Error: null, NeedsRestart: [] } ? LogLevel.Information : LogLevel.Warning,
                $"{result}"
            );
            return result;
        }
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
        var changed = SettingChange.Between(_current.Reloadable, next.Reloadable);
        if (next.Edge?.Serving.TreeId != _first.Edge?.Serving.TreeId)
        {
            throw new BadInputException(
                "a tree of another shape needs a restart. The shape is the caches' number and names, "
                    + "their storage, their parents and their cooperation"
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
        var needsRestart = SettingChange.Between(_first.FixedOptions, next.FixedOptions);
        return new ReloadResult(changed, needsRestart.ConvertAll(option => option.Setting), Error: null);
    }
}
