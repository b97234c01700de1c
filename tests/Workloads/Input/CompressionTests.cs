namespace HierCache.Tests.Workloads.Input;

public sealed class CompressionTests : InputTestBase
{
    // Each holds two requests. The last two are the output of xz and bzip2.
    private static readonly Dictionary<string, byte[]> Packed = new()
    {
        ["gzip"] = SampleLog.Gzip("0 1 10\n1 2 20\n"),
        ["xz"] = Convert.FromBase64String(
            "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQANMCAxIDEwCjEgMiAyMAoAAADtyiplslkodwABJg4IG+AEH7bzfQEAAAAABFla"
        ),
        ["bzip2"] = Convert.FromBase64String("QlpoOTFBWSZTWYgNC5sAAARYAAAQQABwACAAIZoBmgjqyLgfF3JFOFCQiA0Lmw=="),
    };

    public static TheoryData<string> Kinds => [.. Packed.Keys];

    [Theory, MemberData(nameof(Kinds))]
    public void Joined_streams_are_all_read_and_padding_is_ignored(string kind)
    {
        var path = Scratch.Write([.. Packed[kind], .. Packed[kind], .. new byte[100_000]]);
        Assert.Equal([10L, 20, 10, 20], ReadFiles([path]).Requests.Select(request => request.Size));
        Assert.Equal(kind, LayersAt(path));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_later_stream_with_a_damaged_header_is_an_error(string kind)
    {
        var sound = Packed[kind];
        Assert.Contains("damaged", Refusal(() => Read([.. sound, .. Packing.WithByteChanged(sound, 0)])));
        Assert.Contains("damaged", Refusal(() => Read([.. sound, .. new byte[100_000], .. sound[4..]])));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_later_stream_that_is_cut_anywhere_is_an_error(string kind)
    {
        var sound = Packed[kind];
        for (var length = 1; length < sound.Length; length++)
            Assert.Contains("cut short", Refusal(() => Read([.. sound, .. sound[..length]])));
    }

    [Fact]
    public void A_file_that_was_compressed_twice_is_read() =>
        Assert.Equal("gzip, xz", LayersAt(Scratch.Write(Packing.Gzip(Packed["xz"]))));
}
