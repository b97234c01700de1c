namespace HierCache.Proxy.Purging;

/// <summary>
/// Renews a silo's lease when every other member has lately told it of no purge that it lacks, so that hits go on while
/// the journal is down. A silo that was declared dead is not asked any more, but may be alive and making purges. So the
/// journal must first have recorded whom this silo has <see cref="JournalReader.Dropped"/>.
/// </summary>
internal sealed class PeerVouching(PurgeLease lease, JournalFollower journal)
{
    // Most are silos that have crashed, so only the latest are kept.
    private const int MaxDropped = 12;

    // The addresses by name, the longest unseen first.
    private readonly OrderedDictionary<string, string> _known = [];

    /// <summary>For a silo that has been a member beside this one.</summary>
    public string? AddressOf(string name)
    {
        lock (_known)
            return _known.GetValueOrDefault(name);
    }

    /// <summary><c>now</c> is from before the members were listed.</summary>
    public void Update(IReadOnlyList<IPurgePeer> members, Moment now)
    {
        var dropped = FindDropped(members);
        journal.Report(dropped);
        var recorded = journal.View.Readers.GetValueOrDefault(journal.Name)?.Reader;
        var witnesses = members.Where(peer => !peer.HasLeft).ToList();
        if (recorded is null || !dropped.All(recorded.HasDropped) || witnesses.Exists(peer => peer.Vouched is null))
            return;

        var moments = witnesses.Select(peer => peer.Vouched!).Append(now);
        lease.Renew(moments.MinBy(moment => moment.Timestamp)!);
    }

    private List<string> FindDropped(IReadOnlyList<IPurgePeer> members)
    {
        lock (_known)
        {
            var named = members.Where(peer => peer.Name is not null).ToList();
            foreach (var peer in named)
            {
                _known.Remove(peer.Name!);
                if (!peer.HasLeft)
                    _known[peer.Name!] = peer.Address;
            }

            while (_known.Count > named.Count + MaxDropped)
                _known.RemoveAt(0);
            return [.. _known.Keys.Except(named.Select(peer => peer.Name!))];
        }
    }
}
