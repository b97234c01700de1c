namespace HierCache.Workloads.Traces.Rules;

/// <summary>One variant of one URL in a log of <c>serve</c>.</summary>
internal sealed class LoggedResponse(string host)
{
    public string Host => host;

    public long Purges { get; set; }

    public bool IsLastPurgeSoft { get; set; }

    public string[] Tags { get; set; } = [];

    /// <summary>The keys of it or its slices that each site has asked for since the last hard purge.</summary>
    public HashSet<(ulong Key, ushort Site)> Copies { get; } = [];
}

/// <summary>The responses that may have been stored so far, found as a purge finds them.</summary>
internal sealed class LoggedResponses
{
    private static readonly Comparer<Location> ByUrl = Comparer<Location>.Create(CompareLocations);

    private readonly Dictionary<ulong, LoggedResponse> _byKey = [];
    private readonly Dictionary<ulong, List<LoggedResponse>> _byUrlKey = [];
    private readonly Dictionary<string, HashSet<LoggedResponse>> _byTag = [];
    private readonly SortedSet<Location> _locations = new(ByUrl);

    /// <summary>Adds the line's response if it is new, and gives it the line's tags.</summary>
    public LoggedResponse Update(ulong key, ulong urlKey, AccessLine line)
    {
        if (!_byKey.TryGetValue(key, out var response))
        {
            response = new LoggedResponse(line.Host);
            _byKey.Add(key, response);
            _byUrlKey.TryAdd(urlKey, []);
            _byUrlKey[urlKey].Add(response);
            _locations.Add(new Location(line.Host + line.Url, key));
        }

        Retag(response, line.Tags ?? []);
        return response;
    }

    public IEnumerable<LoggedResponse> At(ulong urlKey) => _byUrlKey.GetValueOrDefault(urlKey) ?? [];

    public IEnumerable<LoggedResponse> Tagged(string tag) => _byTag.GetValueOrDefault(tag) ?? [];

    public IEnumerable<LoggedResponse> Under(string host, string prefix)
    {
        var first = new Location(host + prefix, ulong.MinValue);
        var last = new Location(host + prefix + char.MaxValue, ulong.MaxValue);
        var found = _locations.GetViewBetween(first, last).Select(location => _byKey[location.Key]);
        return found.Where(response => response.Host == host);
    }

    private static int CompareLocations(Location first, Location second)
    {
        var order = string.CompareOrdinal(first.Url, second.Url);
        return order != 0 ? order : first.Key.CompareTo(second.Key);
    }

    private void Retag(LoggedResponse response, string[] tags)
    {
        if (response.Tags.SequenceEqual(tags))
            return;

        foreach (var tag in response.Tags)
            _byTag[tag].Remove(response);
        response.Tags = tags;
        foreach (var tag in tags)
        {
            _byTag.TryAdd(tag, []);
            _byTag[tag].Add(response);
        }
    }

    private readonly record struct Location(string Url, ulong Key);
}
