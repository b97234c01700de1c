using System.Collections.Concurrent;
using HierCache.Proxy.Purging;

namespace HierCache.Grains.Serving;

/// <summary>
/// The other silos of the cluster, for as long as this one is a member under one address. It exchanges heartbeats with
/// them several times a second. These carry purges too, so when all are answered, the lease needs no journal.
/// </summary>
internal sealed class PeerDirectory(LocalMember member, IGrainFactory grains, ISiloStatusOracle membership)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private readonly ConcurrentDictionary<SiloAddress, Peer> _peers = [];

    public SiloAddress Self { get; } = membership.SiloAddress;

    public IGrainFactory Grains => grains;

    /// <summary>False for good, once the others have given this silo up.</summary>
    public bool IsMember => !IsClosed && membership.CurrentStatus == SiloStatus.Active;

    public List<Peer> Members => [.. membership.GetActiveSilos().Where(silo => !silo.Equals(Self)).Select(Find)];

    private bool IsClosed { get; set; }

    public Peer Find(SiloAddress silo) =>
        _peers.GetOrAdd(silo, _ => new Peer(silo, grains, member.Time, member.Log, member.CountFailedCall));

    /// <summary>Starts a round of heartbeats, which need not be waited for.</summary>
    public Task BeatAll()
    {
        if (!IsMember)
            return Task.CompletedTask;

        var now = Moment.Now(member.Time);
        var members = Members;
        foreach (var gone in _peers.Values.Except(members))
            Forget(gone);
        member.Vouching.Update(members, now);

        foreach (var peer in members.Where(peer => peer.Beating.IsCompleted))
            peer.Beating = BeatAsync(peer);
        return Task.WhenAll(members.Select(peer => peer.Beating));
    }

    public void Close()
    {
        IsClosed = true;
        foreach (var peer in _peers.Values)
            peer.PassOver();
    }

    private void Forget(Peer peer)
    {
        _peers.TryRemove(peer.Silo, out _);
        peer.PassOver();
        if (peer is { HasCaches: true, HasLeft: false } && member.Tree is not null)
            member.Log.PeerDeclaredDead(peer.Silo.Endpoint);
    }

    private async Task BeatAsync(Peer peer)
    {
        var asked = Moment.Now(member.Time);
        var isFirst = peer.Info is null;
        var isAnswered = await peer.BeatAsync(new HeartbeatRequest(Self, member.Purges.Applied));
        if (isFirst && peer.Info is { } info)
            ReportIfForeign(peer, info);
        if (!isAnswered)
            return;

        // A silo of another release has no journal to compare. It sends each of its purges here itself.
        var purges = peer.State?.Purges;
        if (purges is not null)
            await member.Applier.ApplyAsync(purges.ToPage());
        if (member.Purges.Applied >= (purges?.Latest ?? 0))
            peer.Vouch(asked);
    }

    private void ReportIfForeign(Peer peer, HostInfo info)
    {
        if (info.Tree is null || member.Tree is not { } tree)
            return;
        if (info.Protocol != Protocol.Version)
            member.Log.PeerSpeaksAnotherProtocol(peer.Silo.Endpoint, Math.Max(info.Protocol, 1), Protocol.Version);
        else if (info.Tree != tree.Id)
            member.Log.PeerServesAnotherTree(peer.Silo.Endpoint);
    }
}
