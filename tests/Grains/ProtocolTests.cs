using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using HierCache.Grains;

namespace HierCache.Tests.Grains;

public class ProtocolTests
{
    // A released version's fingerprint never changes. A new version gets a new entry.
    private static readonly Dictionary<int, string> FingerprintsByVersion = new()
    {
        [1] = "8b514c970da5ca3d",
        [2] = "563f576e8f0e4cf1",
    };

    [Fact]
    public void Every_grain_interface_has_an_alias() => AssertAllHaveAliases(WireDescription.GrainInterfaces);

    [Fact]
    public void Every_grain_method_has_an_alias() => AssertAllHaveAliases(WireDescription.GrainMethods);

    [Fact]
    public void Every_message_has_an_alias() => AssertAllHaveAliases(WireDescription.Messages);

    [Fact]
    public void The_wire_format_is_the_one_recorded_for_this_version()
    {
        var description = WireDescription.Write();
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(description));
        var fingerprint = Convert.ToHexStringLower(hash)[..16];

        var advice = $"""
            The wire format is not the one recorded for protocol {Protocol.Version}. If you meant to change it, raise
            Protocol.Version, and record "{fingerprint}" for the new version in {nameof(FingerprintsByVersion)}.
            The format is now:
            {description}
            """;
        Assert.True(fingerprint == FingerprintsByVersion.GetValueOrDefault(Protocol.Version), advice);
    }

    private static void AssertAllHaveAliases(IEnumerable<MemberInfo> members)
    {
        Assert.NotEmpty(members);
        Assert.DoesNotContain(members, member => WireDescription.AliasOf(member) is null);
    }
}
