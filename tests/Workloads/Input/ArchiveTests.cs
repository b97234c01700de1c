using System.Formats.Tar;
using HierCache.Workloads.Traces;
using static HierCache.Tests.Workloads.Input.Packing;

namespace HierCache.Tests.Workloads.Input;

public sealed class ArchiveTests : InputTestBase
{
    private static readonly Dictionary<string, byte[]> ByLayers = new()
    {
        ["tar, gzip"] = Tar(RotatedSet),
        ["gzip, tar, gzip"] = Gzip(Tar(RotatedSet)),
        ["zip, gzip"] = Zip(RotatedSet),
        ["tar, zip, gzip"] = Tar(("march.zip", Zip(RotatedSet))),
    };

    public static TheoryData<string> Kinds => [.. ByLayers.Keys];

    [Theory, MemberData(nameof(Kinds))]
    public void The_logs_in_an_archive_are_merged_by_time(string layers)
    {
        var path = Scratch.Write(ByLayers[layers]);
        var read = ReadFiles([path]);

        Assert.Equal(Plain.Shape, read.Shape);
        Assert.Equal(300, read.Input.Lines);
        Assert.Equal(layers, LayersAt(path));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void An_archive_that_is_cut_short_is_an_error(string layers)
    {
        var bytes = ByLayers[layers];
        for (var length = 512; length < bytes.Length - 1024; length += 512)
            Assert.Contains("cut short", Refusal(() => Read(bytes[..length])));
    }

    [Fact]
    public void A_tar_of_version_7_is_known_without_a_signature()
    {
        using var packed = new MemoryStream();
        using var log = new MemoryStream(Packing.Utf8(SampleLog.Lines(SampleLog.Common)));
        using (var tar = new TarWriter(packed, TarEntryFormat.V7))
            tar.WriteEntry(new V7TarEntry(TarEntryType.V7RegularFile, "access.log") { DataStream = log });

        Assert.Equal(Plain.Shape, Read(packed.ToArray()).Shape);
    }

    [Fact]
    public void A_zip_member_with_the_wrong_checksum_is_an_error() =>
        Assert.Contains("damaged", Refusal(() => Read(WithByteChanged(Zip(RotatedSet), 1000))));

    [Fact]
    public void A_damaged_member_is_named_and_is_not_left_out()
    {
        var archive = Tar([.. RotatedSet, ("cut.gz", SampleLog.Gzip("0 1 10\n")[..^2])]);
        Assert.Contains("/cut.gz: the file is cut short", Refusal(() => Read(archive)));
    }

    [Fact]
    public void An_archive_is_unpacked_once_until_it_changes()
    {
        var path = Scratch.Write(Tar(RotatedSet));
        var first = new LogSelection(SourceAt(path)).Files[0];
        Assert.Same(first, new LogSelection(SourceAt(path)).Files[0]);

        File.WriteAllBytes(path, Tar(("new", Utf8("0 1 10\n"))));
        Assert.Single(ReadFiles([path]).Requests);
    }

    [Fact]
    public void A_spreadsheet_is_refused_with_advice() =>
        Assert.Contains("as CSV", Refusal(() => Read(Zip(("[Content_Types].xml", Utf8("<Types/>"))))));
}
